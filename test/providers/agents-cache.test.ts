// The cache markers as they are on the wire, judged by the providers' rule: a request reuses the longest
// prefix that ends where an earlier request set a marker.
import { SystemMessage } from "@langchain/core/messages";
import { MemorySaver } from "@langchain/langgraph";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createDeepAgent } from "deepagents";
import { anthropicPromptCachingMiddleware, bedrockPromptCachingMiddleware, createAgent } from "langchain";
import { describe, expect, test } from "vitest";
import { ask, lookupTool } from "../support/chains.js";
import { drain, recordingLoop } from "../support/helpers.js";
import { startChat } from "./start.js";

const RULES = "Long rules.";
const QUESTIONS = ["Do you sell pianos?", "Where is my order?", "Can I pay by card?"];
const CACHING = { anthropic: anthropicPromptCachingMiddleware, bedrock: bedrockPromptCachingMiddleware };

/** A request as a row of blocks, and the length of each prefix that it marks. */
function readRequest({ tools, toolConfig, system = [], messages, cache_control }) {
  const contents = [tools ?? toolConfig?.tools ?? [], system, ...messages.map(({ content }) => content)];
  const parts = contents.flatMap((content) =>
    typeof content === "string" ? { type: "text", text: content } : content,
  );
  const blocks: string[] = [];
  const markers = new Set<number>();
  for (const { cache_control, cachePoint, ...block } of parts) {
    if (!cachePoint) blocks.push(block.text ?? JSON.stringify(block));
    if (cache_control || cachePoint) markers.add(blocks.length);
  }
  if (cache_control) markers.add(blocks.length);
  return { blocks, markers: [...markers] };
}

function reusedBy(request, earlier) {
  const { blocks } = readRequest(request);
  const hits = earlier
    .map(readRequest)
    .flatMap((old) =>
      old.markers.filter((length) => old.blocks.slice(0, length).every((block, at) => block === blocks[at])),
    );
  return blocks.slice(0, Math.max(0, ...hits)).join("\n");
}

const AGENTS = {
  "cache middleware before ours": (options, ours, caching) =>
    createAgent({ ...options, middleware: [caching, ours] }),
  "cache middleware after ours": (options, ours, caching) =>
    createAgent({ ...options, middleware: [ours, caching] }),
  "a model with a config": ({ model, ...options }, ours, caching) =>
    createAgent({ ...options, model: model.withConfig({ tags: ["mine"] }), middleware: [ours, caching] }),
  deepagents: (options, ours) => createDeepAgent({ ...options, middleware: [ours] }),
  "deepagents with memory": (options, ours) =>
    createDeepAgent({ ...options, memory: ["/AGENTS.md"], middleware: [ours] }),
};

describe.each(Object.keys(CACHING))("with %s", (provider) => {
  async function converse(kind, placement, { systemPrompt = RULES, ttl = "5m" }: any = {}) {
    const { model, requests } = await startChat(provider, [
      "Yes.",
      { tool: "lookup" },
      "Shipped.",
      "You can.",
    ]);
    const loop = recordingLoop(() => [`Fact ${loop.searches.length}.`]);
    const options = { model, systemPrompt, tools: [lookupTool()], checkpointer: new MemorySaver() };
    const caching = CACHING[provider]({ minMessagesToCache: 1, ttl, unsupportedModelBehavior: "ignore" });
    const agent = AGENTS[kind](options, agentLoopMiddleware({ loop, placement }), caching);
    const config = { configurable: { thread_id: "t" }, streamMode: "messages" };
    for (const text of QUESTIONS) await drain(agent.stream(ask(text), config));
    expect(loop.turns.map(({ answer }) => answer)).toEqual(["Yes.", "Shipped.", "You can."]);
    for (const request of requests) {
      expect(readRequest(request).markers.length).toBeLessThanOrEqual(4);
      expect(JSON.stringify(request).match(/Fact \d/g)).toHaveLength(1);
    }
    return {
      requests,
      reused: requests.map((request, index) => reusedBy(request, requests.slice(0, index))),
    };
  }

  // Bedrock's cache middleware does not know a model that has a config.
  const kinds = Object.keys(AGENTS).filter((kind) => provider === "anthropic" || !kind.includes("config"));

  describe.each(kinds)("and %s", (kind) => {
    test("the next turn reuses all of the system message but the facts", async () => {
      const { requests, reused } = await converse(kind, "system");
      const lasting = requests[0].system
        .map(({ text }) => text)
        .filter((text) => text && !text.includes("Fact 1"));
      expect(lasting[0]).toContain(RULES);
      for (const turn of [1, 3]) expect(reused[turn]).toContain(lasting.join("\n"));
    });

    test("with the facts in the message, the next turn reuses all up to the last question", async () => {
      const { reused } = await converse(kind, "message");
      expect([reused[1], reused[3]].map((text) => text.split("\n").at(-1))).toEqual(QUESTIONS.slice(0, 2));
    });
  });

  test("our marker lives as long as the others", async () => {
    const { requests } = await converse("cache middleware after ours", "message", { ttl: "1h" });
    expect(JSON.stringify(requests[0].messages[0].content.slice(0, 2))).toContain('"ttl":"1h"');
  });

  test("no marker is added to a request that has all four", async () => {
    const marked = (text) =>
      provider === "anthropic"
        ? [{ type: "text", text, cache_control: { type: "ephemeral" } }]
        : [{ type: "text", text }, { cachePoint: { type: "default" } }];
    const texts = provider === "anthropic" ? ["A", "B", "C"] : ["A", "B"];
    const systemPrompt = new SystemMessage({ content: texts.flatMap(marked as any) as any });
    const { requests } = await converse("cache middleware after ours", "message", { systemPrompt });
    expect(requests.map((request) => readRequest(request).markers.length)).toEqual([4, 4, 4, 4]);
  });

  test.each(["system", "message"] as const)(
    "without cache middleware, placement %s sets no marker",
    async (placement) => {
      const { model, requests } = await startChat(provider);
      const middleware = [agentLoopMiddleware({ loop: recordingLoop(["A fact."]), placement })];
      await createAgent({ model, systemPrompt: RULES, middleware }).invoke(ask(QUESTIONS[0]));
      expect(readRequest(requests[0]).markers).toEqual([]);
    },
  );
});

describe.each(["system", "message"] as const)(
  "with placement %s, our marker keeps a request valid",
  (placement) => {
    async function lifetimes(provider, ttl, messages, options = {}) {
      const { model, requests } = await startChat(provider, undefined, options);
      const caching = CACHING[provider]({ minMessagesToCache: 1, ttl });
      const middleware = [caching, agentLoopMiddleware({ loop: recordingLoop(["A fact."]), placement })];
      await createAgent({ model, systemPrompt: RULES, middleware }).invoke({ messages });
      const { system, messages: sent, cache_control } = requests[0];
      return [system, ...sent.map(({ content }) => content), { cache_control }]
        .flat()
        .flatMap((block) => block.cache_control ?? block.cachePoint ?? [])
        .map((marker) => marker.ttl ?? "5m");
    }

    test("beside a user's own marker of an hour", async () => {
      const document = {
        type: "text",
        text: "A long paste.",
        cache_control: { type: "ephemeral", ttl: "1h" },
      };
      const messages = [...ask([document]).messages, ["assistant", "Read."], ["user", QUESTIONS[0]]];
      expect(await lifetimes("anthropic", "5m", messages)).toEqual(
        placement === "system" ? ["1h", "1h", "5m"] : ["1h", "5m", "5m"],
      );
    });

    test("on Nova, which takes no lifetime", async () => {
      const options = { model: "us.amazon.nova-pro-v1:0" };
      expect(await lifetimes("bedrock", "1h", ask(QUESTIONS[0]).messages, options)).toEqual(["5m", "5m"]);
    });
  },
);

test.each(["system", "message"] as const)(
  "Ollama gets one system and one user message, with placement %s",
  async (placement) => {
    const { model, requests } = await startChat("ollama");
    const middleware = [agentLoopMiddleware({ loop: recordingLoop(["A fact."]), placement })];
    await createAgent({ model, systemPrompt: RULES, middleware }).invoke(
      ask([{ type: "text", text: QUESTIONS[0] }]),
    );
    expect(requests[0].messages.map(({ role, content }) => [role, content.includes("A fact.")])).toEqual([
      ["system", placement === "system"],
      ["user", placement === "message"],
    ]);
  },
);
