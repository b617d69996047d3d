import { ToolMessage } from "@langchain/core/messages";
import { RunnablePassthrough, RunnableSequence } from "@langchain/core/runnables";
import { tool } from "@langchain/core/tools";
import { Command } from "@langchain/langgraph";
import { AgentLoopCallbackHandler, MemoryInjector, maskPII } from "agentloop-langchain";
import { LocalAgentLoop } from "agentloop-langchain/local";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent, summarizationMiddleware } from "langchain";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { ask, CALL_MODES, headline, perCall, prompt } from "../support/chains.js";
import { holdDeadlines } from "../support/deadlines.js";
import { collectErrors, range, recordingLoop } from "../support/helpers.js";
import { startProvider } from "../support/provider.js";
import { startClient } from "../support/service.js";
import { afterTool, Scripted, Shelf } from "./scripted.js";

const question = "How long does a refund take?";
const POLICY = { pageContent: "Refunds take 5 days.", metadata: { source: "policy.md" } };
const DOCUMENTS = [{ source: "policy.md", excerpt: "Refunds take 5 days." }];
const fetching = (shelf) =>
  RunnablePassthrough.assign({ context: (_, config) => shelf.invoke(question, config) });
const lookup = (run, options = {}): any =>
  tool(run, {
    name: "lookup",
    description: "Finds an order.",
    schema: z.object({ order: z.any() }),
    ...options,
  });

describe("evidence", () => {
  describe.each(Object.entries(CALL_MODES))("under %s", (_, call) => {
    test.each(["call", "model"])("holds a chain's documents, with the handler on the %s", async (place) => {
      const loop = recordingLoop();
      const callbacks = [new AgentLoopCallbackHandler({ loop, evidence: true })];
      const { model } = await startProvider("openai");
      const all = new Shelf([POLICY, { pageContent: "Filtered out.", metadata: {} }]);
      const best = new Shelf(async (query, run) =>
        (await all.invoke(query, { callbacks: run.getChild() })).slice(0, 1),
      );
      const chain = new MemoryInjector({ loop })
        .pipe(fetching(best))
        .pipe(prompt)
        .pipe(place === "model" ? model.withConfig({ callbacks }) : model);
      await call(chain, { question }, place === "call" ? { callbacks } : {});
      expect(loop.turns.map(({ metadata }) => metadata.documents)).toEqual([DOCUMENTS]);
    });
  });

  describe.each(["handler", "middleware"])("from the %s", (part) => {
    async function run(loop, tools, options = {}, args: any = { order: 7 }) {
      const settings = { loop, evidence: true, ...options };
      const middleware = part === "middleware" ? [agentLoopMiddleware(settings)] : [];
      const callbacks = part === "handler" ? [new AgentLoopCallbackHandler(settings)] : [];
      const agent = createAgent({ model: afterTool("Five days.", "lookup", args), tools, middleware });
      await agent.invoke(ask(question), { callbacks });
    }
    const withDocuments = (text, documents) =>
      lookup(() => [text, documents], { responseFormat: "content_and_artifact" });

    test("holds the tool calls and their documents, and is off by default", async () => {
      const loop = recordingLoop();
      await run(loop, [withDocuments("Shipped.", [POLICY])]);
      await run(loop, [withDocuments("Shipped.", [POLICY])], { evidence: undefined });
      expect(loop.turns.map(({ metadata }) => [metadata.documents, metadata.tool_calls])).toEqual([
        [DOCUMENTS, [{ name: "lookup", arguments: '{"order":7}', result: "Shipped." }]],
        [undefined, undefined],
      ]);
    });

    test("holds the result of a tool that returns a Command", async () => {
      const loop = recordingLoop();
      const reply = (_, { toolCall }) =>
        new Command({ update: { messages: [new ToolMessage("Shipped.", toolCall.id)] } });
      await run(loop, [lookup(reply)]);
      expect(loop.turns[0].metadata.tool_calls).toMatchObject([{ result: "Shipped." }]);
    });

    test("holds a tool's error", async () => {
      const loop = recordingLoop();
      await run(loop, [lookup(() => Promise.reject(new Error("No such order.")))]);
      expect(loop.turns[0].metadata.tool_calls).toMatchObject([
        { result: expect.stringContaining("No such order.") },
      ]);
    });

    test("is masked, wherever a cut falls", async () => {
      const mask = (text) => maskPII(text).replace(/<secret>[\s\S]*?<\/secret>/g, "[SECRET]");
      const { service, loop } = await startClient({ mask });
      const secrets = `ana@example.com <secret>${"hush ".repeat(2_000)}</secret>`;
      const documents = range(10).map((n) => ({
        pageContent: "w ".repeat(280 + 2 * n) + secrets,
        metadata: { source: secrets },
      }));
      await run(loop, [withDocuments(secrets, documents)], {}, { order: secrets });
      await loop.flush();
      expect(service.turns[0].metadata.documents).toHaveLength(10);
      expect(JSON.stringify(service.turns)).not.toMatch(/ana@|hush/);
    });

    test("is left out when the mask fails on it, and the turn is not", async () => {
      const { errors, onError } = collectErrors();
      const { service, loop } = await startClient({
        mask: (text) => (text === "Shipped." ? JSON.parse("{") : text),
      });
      await run(loop, [lookup(() => "Shipped.")], { onError, detectSignals: async () => ({}) });
      await loop.flush();
      expect([service.turns.map(({ metadata }) => metadata.tool_calls), errors]).toMatchObject([
        [undefined],
        [{ code: "hook_failed" }],
      ]);
    });

    test.each([0, 50_000, 63_000])(
      "is bounded, and leaves %i characters of other metadata whole",
      async (size) => {
        const { service, loop } = await startClient();
        const huge = '"\u0001 '.repeat(100_000);
        const documents = range(500).map((n) => ({ pageContent: n + huge, metadata: { source: huge } }));
        const metadata = { notes: "x".repeat(size) };
        await run(loop, [withDocuments(huge, documents)], { metadata }, { order: huge });
        await loop.flush();
        const [turn] = service.turns;
        expect(turn.metadata).toMatchObject({ ...metadata, memory_ids: [] });
        expect([turn.metadata.agentloop_shortened, "documents" in turn.metadata]).toEqual([
          undefined,
          size < 63_000,
        ]);
      },
    );
  });

  test("of an agent survives a summary, and holds none of an earlier turn's", async () => {
    const loop = recordingLoop();
    const steps: any[] = [1, 2, 3, "Done.", 4, "Done."];
    const model = new Scripted(() =>
      steps[0] === "Done." ? steps.shift() : { tool: "lookup", args: { order: steps.shift() } },
    );
    const agent = createAgent({
      model,
      tools: [lookup(({ order }) => `Order ${order}`)],
      middleware: [
        summarizationMiddleware({
          model: new Scripted("Summary"),
          trigger: { messages: 5 },
          keep: { messages: 2 },
        }),
        agentLoopMiddleware({ loop, evidence: true }),
      ],
    });
    const { messages } = await agent.invoke(ask(question));
    await agent.invoke({ messages: [...messages, ...ask("And the next?").messages] });
    expect(loop.turns.map(({ metadata }) => metadata.tool_calls.map(({ result }) => result))).toEqual([
      ["Order 1", "Order 2", "Order 3"],
      ["Order 4"],
    ]);
  });

  test("of the middleware holds what a tool retrieved, when a handler watches too", async () => {
    const options = { loop: recordingLoop(), evidence: true };
    const search = lookup(async (_, config) => (await new Shelf([POLICY]).invoke(question, config)).length);
    const agent = createAgent({
      model: afterTool("Five days.", "lookup", { order: 7 }),
      tools: [search],
      middleware: [agentLoopMiddleware(options)],
    });
    await agent.invoke(ask(question), { callbacks: [new AgentLoopCallbackHandler(options)] });
    expect(options.loop.turns).toMatchObject([
      { metadata: { documents: DOCUMENTS, tool_calls: [{ result: "1" }] } },
    ]);
  });

  test("holds a chain's tool calls once, with the handler on the model and on the call too", async () => {
    const loop = recordingLoop();
    const callbacks = [new AgentLoopCallbackHandler({ loop, evidence: true })];
    const order = (_, config) => lookup(() => "Shipped.").invoke({ order: 7 }, config);
    const chain = new MemoryInjector({ loop })
      .pipe(RunnablePassthrough.assign({ order }))
      .pipe(prompt)
      .pipe(new Scripted("Five days.", { callbacks }));
    for (const config of [{}, { callbacks }]) await chain.invoke({ question }, config);
    expect(loop.turns.map(({ metadata }) => metadata.tool_calls)).toEqual(
      Array(2).fill([{ name: "lookup", arguments: '{"order":7}', result: "Shipped." }]),
    );
  });

  test("costs another model of the chain none of its own callbacks", async () => {
    const loop = recordingLoop();
    const { model } = await startProvider("openai");
    let ends = 0;
    const traced = model.withConfig({ callbacks: [{ awaitHandlers: true, handleLLMEnd: () => ends++ }] });
    const logged = model.withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop, evidence: true })] });
    const first = RunnablePassthrough.assign({ draft: prompt.pipe(traced) });
    await new MemoryInjector({ loop }).pipe(first).pipe(prompt).pipe(logged).invoke({ question });
    await expect.poll(() => ends).toBe(1);
  });
});

describe("the answer's id", () => {
  const runId = crypto.randomUUID();
  const model = () => new Scripted("Five days.");
  const handlerOf = (options) => ({ callbacks: [new AgentLoopCallbackHandler(options)] });
  const agentOf = (options?) =>
    createAgent({ model: model(), middleware: options ? [agentLoopMiddleware(options)] : [] });
  const APPS = {
    "a piped chain": ({ loop, ...rest }) => [headline(loop, model(), rest), { question }, {}],
    "a sequence": (options) => [
      RunnableSequence.from([new MemoryInjector({ loop: options.loop }), prompt, model()]),
      { question },
      handlerOf(options),
    ],
    "a model": (options) => [model(), question, handlerOf(options)],
    "an agent with the handler": (options) => [agentOf(), ask(question), handlerOf(options)],
    "an agent with both": (options) => [agentOf(options), ask(question), handlerOf(options)],
    "an agent under LangGraph's server": (options) => [
      agentOf(options),
      ask(question),
      { configurable: { run_id: runId } },
    ],
  };

  describe.each(Object.entries<any>(APPS))("of %s", (_, create) => {
    test.each(["invoke", "stream", "streamEvents"])(
      "under %s is the one named, or else the runId",
      async (mode) => {
        const loop = recordingLoop();
        const [app, input, config] = create({ loop });
        await CALL_MODES[mode](app, input, { ...config, runId, ...perCall({ answer_id: 42 }) });
        await CALL_MODES[mode](app, input, { ...config, runId });
        expect(loop.turns.map(({ metadata }) => metadata.answer_id)).toEqual(["42", runId]);
      },
    );

    test("takes a vote straight after the answer, whatever sampleRate and detectSignals do", async () => {
      holdDeadlines();
      const loop = new LocalAgentLoop();
      const detectSignals = () => new Promise((resolve) => setTimeout(resolve, 20));
      const [app, input, config] = create({ loop, sampleRate: 0, detectSignals });
      await app.invoke(input, { ...config, ...perCall({ answer_id: "a1" }) });
      await loop.feedback("a1", { vote: "down" });
      expect(await loop.pendingTurns()).toMatchObject([{ question, signals: { thumbs_down: true } }]);
    });
  });
});
