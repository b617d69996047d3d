// The same chain with each integration. The model answers at once, so that only the integration is measured.
import { BaseCallbackHandler } from "@langchain/core/callbacks/base";
import { awaitAllCallbacks } from "@langchain/core/callbacks/promises";
import { ChatPromptTemplate } from "@langchain/core/prompts";
import { BaseRetriever } from "@langchain/core/retrievers";
import { RunnableLambda } from "@langchain/core/runnables";
import { FakeListChatModel } from "@langchain/core/utils/testing";
import { AgentLoop, AgentLoopCallbackHandler, MemoryInjector } from "../../dist/index.js";
import { fileSpool } from "../../dist/spool.js";

const prompt = ChatPromptTemplate.fromMessages([
  ["system", "Trust these:\n{agentloop_memories}"],
  ["user", "{question}"],
]);
const model = new FakeListChatModel({ responses: ["It is 5."] });
const observed = (handler) => model.withConfig({ callbacks: [handler] });

export const inputFor = (number) => ({
  question: `What is the limit of plan ${number}?`,
  agentloop_memories: "(none yet)",
});

export async function post(url, body) {
  const headers = { Authorization: "Bearer ak_bench", "Content-Type": "application/json" };
  return (
    await fetch(url, {
      method: "POST",
      headers,
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(10_000),
    })
  ).json();
}

function ours({ url, injects, spool, requestsPerMinute }) {
  const loop = new AgentLoop({
    apiKey: "ak_bench",
    baseUrl: url,
    requestsPerMinute,
    spool: spool && fileSpool(spool),
    onError() {},
  });
  const head = injects ? new MemoryInjector({ loop }).pipe(prompt) : prompt;
  return {
    chain: head.pipe(observed(new AgentLoopCallbackHandler({ loop }))),
    flush: (timeoutMs = 300_000) => loop.flush({ timeoutMs }),
  };
}

class Shelf extends BaseRetriever {
  lc_namespace = ["bench"];

  async _getRelevantDocuments() {
    return [1, 2, 3, 4].map((page) => ({
      pageContent: `Page ${page}. ${"Each plan has its own limit. ".repeat(35)}`,
      metadata: { source: `plans-${page}.md` },
    }));
  }
}

/** A chain that retrieves four documents of 1,000 characters. Without `url`, it has no part of ours. */
export function retrieving({ url, handlerOn } = {}) {
  const shelf = new Shelf();
  const retrieve = RunnableLambda.from(async (input, config) => ({
    ...input,
    documents: await shelf.invoke(input.question, config),
  }));
  if (!url) return { chain: retrieve.pipe(prompt).pipe(model) };
  const loop = new AgentLoop({ apiKey: "ak_bench", baseUrl: url, onError() {} });
  const handler = new AgentLoopCallbackHandler({ loop, evidence: true });
  const head = new MemoryInjector({ loop }).pipe(retrieve).pipe(prompt);
  return {
    chain:
      handlerOn === "model"
        ? head.pipe(observed(handler))
        : head.pipe(model).withConfig({ callbacks: [handler] }),
  };
}

/** One fetch before the model and one after, with failures swallowed. */
function port({ url, injects, awaitsLog = false }) {
  const [questions, posts] = [new Map(), new Set()];
  const injector = RunnableLambda.from(async (input) => {
    const { memories = [] } = await post(`${url}/v1/memories/search`, {
      query: input.question,
      limit: 3,
    }).catch(() => ({}));
    return {
      ...input,
      agentloop_memories: memories.map(({ fact }) => `- ${fact}`).join("\n") || "(none yet)",
    };
  });
  const handler = BaseCallbackHandler.fromMethods({
    handleChatModelStart: (_, [messages], runId) => void questions.set(runId, messages.at(-1).content),
    handleLLMEnd({ generations }, runId) {
      const sent = post(`${url}/v1/turns`, {
        question: questions.get(runId),
        agent_response: generations[0][0].text,
      })
        .catch(() => {})
        .then(() => posts.delete(sent));
      posts.add(sent);
      questions.delete(runId);
      return awaitsLog ? sent : undefined;
    },
  });
  handler.awaitHandlers = awaitsLog;
  const chain = (injects ? injector.pipe(prompt) : prompt).pipe(observed(handler));
  return { chain, flush: () => awaitAllCallbacks().then(() => Promise.all(posts)) };
}

async function langsmith({ url }) {
  const [{ LangChainTracer }, { Client }] = await Promise.all([
    import("@langchain/core/tracers/tracer_langchain"),
    import("langsmith"),
  ]);
  const client = new Client({ apiUrl: url, apiKey: "none" });
  return {
    chain: prompt.pipe(observed(new LangChainTracer({ client }))),
    flush: () => awaitAllCallbacks().then(() => client.awaitPendingTraceBatches()),
  };
}

async function langfuse({ url }) {
  const [{ CallbackHandler }, { LangfuseSpanProcessor }, { NodeTracerProvider }] = await Promise.all(
    ["@langfuse/langchain", "@langfuse/otel", "@opentelemetry/sdk-trace-node"].map((name) => import(name)),
  );
  const processor = new LangfuseSpanProcessor({ baseUrl: url, publicKey: "none", secretKey: "none" });
  new NodeTracerProvider({ spanProcessors: [processor] }).register();
  return {
    chain: prompt.pipe(observed(new CallbackHandler())),
    flush: () =>
      awaitAllCallbacks()
        .then(() => processor.forceFlush())
        .catch(() => {}),
  };
}

/** What LangChain itself spends on calling any handler. */
function empty() {
  const handler = BaseCallbackHandler.fromMethods({ handleChatModelStart() {}, handleLLMEnd() {} });
  return { chain: prompt.pipe(observed(Object.assign(handler, { awaitHandlers: true }))), flush() {} };
}

export const variants = {
  empty,
  bare: () => ({ chain: prompt.pipe(model), flush() {} }),
  ours,
  port,
  langsmith,
  langfuse,
};
