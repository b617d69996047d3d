import { HumanMessage, SystemMessage } from "@langchain/core/messages";
import { Command, MemorySaver } from "@langchain/langgraph";
import { AgentLoopCallbackHandler } from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import {
  createAgent,
  humanInTheLoopMiddleware,
  modelCallLimitMiddleware,
  modelRetryMiddleware,
  piiMiddleware,
  providerStrategy,
  summarizationMiddleware,
  toolStrategy,
} from "langchain";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { ask, CALL_MODES, lookupTool, perCall } from "../support/chains.js";
import { collectErrors, drain, range, recordingLoop } from "../support/helpers.js";
import { PROVIDERS, startProvider } from "../support/provider.js";
import { startClient } from "../support/service.js";

const question = "Where is order 7?";
const FACT = "Orders ship on Fridays.";
const thread = { configurable: { thread_id: "thread-1" } };
const step = { text: "Checking.", tool: "lookup" };

describe.each(PROVIDERS)("with %s", (kind) => {
  async function setUp(
    script,
    { before = [], after = [], options = {}, loop = recordingLoop([FACT]), ...rest }: any = {},
  ) {
    const { model, requests } = await startProvider(kind, script);
    const checkpointer = new MemorySaver();
    const create = (): any =>
      createAgent({
        model,
        tools: [lookupTool()],
        systemPrompt: "Be brief.",
        checkpointer,
        middleware: [...before, agentLoopMiddleware({ loop, ...options }), ...after],
        ...rest,
      });
    return { agent: create(), create, loop, requests, checkpointer };
  }

  test.each(["invoke", "stream", "streamEvents"])(
    "three model calls under %s: one search, facts in each, one turn",
    async (mode) => {
      const { service, loop } = await startClient();
      service.memories = [{ id: "m1", fact: FACT }];
      const { agent, requests } = await setUp([step, step, "Shipped."], { loop });
      await CALL_MODES[mode](agent, ask(question), {
        ...thread,
        streamMode: mode === "stream" ? "messages" : undefined,
      });
      await loop.flush();
      expect(service.requests.map(({ path }) => path)).toEqual(["/v1/memories/search", "/v1/turns"]);
      expect(requests.map(({ systemText }) => systemText)).toEqual(
        range(3).map(() => expect.stringMatching(/^Be brief\.\n\n.+\n- Orders ship/)),
      );
      expect(service.turns).toMatchObject([
        {
          question,
          agent_response: "Shipped.",
          session_id: "thread-1",
          metadata: { memory_ids: ["m1"], tools: ["lookup"], token_usage: { total_tokens: 54 } },
        },
      ]);
    },
  );

  test("three turns leave no fact in saved state, and the caller's messages untouched", async () => {
    const { agent, loop, checkpointer } = await setUp(() => "Shipped.");
    const messages = range(3).map((n) => new HumanMessage({ id: `h${n}`, content: `Order ${n}?` }));
    const before = JSON.stringify(messages);
    for (const message of messages) await agent.invoke({ messages: [message] }, thread);
    expect(JSON.stringify(await drain(checkpointer.list(thread)))).not.toContain(FACT);
    expect(JSON.stringify(messages)).toBe(before);
    expect(loop.turns.map((turn) => turn.question)).toEqual(["Order 0?", "Order 1?", "Order 2?"]);
    expect(loop.searches).toHaveLength(3);
  });

  test("with no facts the request is what it would be without the middleware", async () => {
    const plain = await setUp(["Shipped."], { middleware: [] });
    const ours = await setUp(["Shipped."], { loop: recordingLoop() });
    for (const { agent } of [plain, ours]) await agent.invoke(ask(question), thread);
    expect(ours.requests).toEqual(plain.requests);
  });

  test.each(["option", "messages"])(
    "a cached system block given in the %s stays as it is, in one system message",
    async (place) => {
      const block = { type: "text", text: "Long rules.", cache_control: { type: "ephemeral" } };
      const system = new SystemMessage({ content: [block] });
      const { agent, requests } = await setUp(["Shipped."], {
        systemPrompt: place === "option" ? system : undefined,
      });
      await agent.invoke(
        { messages: [...(place === "option" ? [] : [system]), new HumanMessage(question)] },
        thread,
      );
      const systems = requests[0].system
        ? [requests[0].system]
        : requests[0].messages.filter(({ role }) => role === "system").map(({ content }) => content);
      expect(systems).toEqual([[block, { type: "text", text: expect.stringContaining(FACT) }]]);
    },
  );

  test("structured output is the answer, and does not leak into the next turn", async () => {
    const script = [step, { tool: "extract", args: { shipped: true } }, "Plain."];
    const { agent, loop } = await setUp(script, {
      responseFormat: toolStrategy(z.object({ shipped: z.boolean() })),
    });
    await agent.invoke(ask(question), thread);
    await agent.invoke(ask("Thanks"), thread);
    expect(loop.turns).toMatchObject([
      { question, answer: '{"shipped":true}', metadata: { tools: ["lookup"] } },
      { answer: "Plain." },
    ]);
  });

  test("the provider's own structured output is the answer", async () => {
    const { agent, loop } = await setUp(['{"shipped": true}'], {
      responseFormat: providerStrategy(z.object({ shipped: z.boolean() })),
    });
    await agent.invoke(ask(question), thread);
    expect(loop.turns).toMatchObject([{ answer: '{"shipped":true}' }]);
  });

  test("a returnDirect tool's result is the answer", async () => {
    const { agent, loop } = await setUp([step], { tools: [lookupTool(undefined, { returnDirect: true })] });
    await agent.invoke(ask(question), thread);
    expect(loop.turns).toMatchObject([
      { question, answer: "Order 7 has shipped.", metadata: { tools: ["lookup"] } },
    ]);
  });

  test("a summary in mid-turn is neither question nor answer", async () => {
    const summariser = await startProvider(kind, () => "SUMMARY");
    const before = [
      summarizationMiddleware({ model: summariser.model, trigger: { messages: 4 }, keep: { messages: 2 } }),
    ];
    const { agent, loop, requests } = await setUp([step, step, "Shipped."], { before });
    await agent.invoke(ask(question), { ...thread, callbacks: [new AgentLoopCallbackHandler({ loop })] });
    expect(JSON.stringify(requests[2].messages)).not.toContain(question);
    expect(requests[2].systemText).toContain(FACT);
    expect(loop.searches).toHaveLength(1);
    expect(loop.turns).toMatchObject([{ question, answer: "Shipped." }]);
  });

  test("an interrupt logs nothing, and the resume in a new agent logs the first question", async () => {
    const before = [humanInTheLoopMiddleware({ interruptOn: { lookup: true } })];
    const { agent, create, loop, requests } = await setUp([step, "Shipped."], { before });
    await agent.invoke(ask(question), thread);
    expect(loop.turns).toEqual([]);
    await create().invoke(new Command({ resume: { decisions: [{ type: "approve" }] } }), thread);
    expect(requests[1].systemText).toContain(FACT);
    expect(loop.turns).toMatchObject([
      { question, answer: "Shipped.", metadata: { tools: ["lookup"], memory_ids: ["m0"] } },
    ]);
  });

  test.each(["before", "after"])(
    "it sees only what piiMiddleware, listed %s it, has redacted",
    async (place) => {
      const pii = piiMiddleware("email", { strategy: "redact", applyToOutput: true });
      const { agent, loop } = await setUp(["Sent to ana@example.com."], { [place]: [pii] });
      await agent.invoke(ask("Mail ana@example.com"), thread);
      expect(JSON.stringify([loop.searches, loop.turns])).not.toContain("ana@");
      expect(loop.turns).toMatchObject([
        { question: "Mail [REDACTED_EMAIL]", metadata: { memory_ids: ["m0"] } },
      ]);
    },
  );

  test("per-call options stay with their own concurrent call", async () => {
    const loop = recordingLoop((_, { user_id }) => [`for ${user_id}`]);
    const { agent } = await setUp(({ systemText }) => systemText.split("- ")[1].trim(), {
      loop,
      checkpointer: undefined,
    });
    const shared = { messages: [new HumanMessage(question)] };
    await Promise.all(
      range(10).map((n) => agent.invoke(shared, perCall({ user_id: n, search_user_id: n, skip: n === 9 }))),
    );
    expect(loop.turns.map(({ user_id, answer }) => [user_id, answer]).sort()).toEqual(
      range(9).map((n) => [`${n}`, `for ${n}`]),
    );
  });

  test.each(["call", "model"])("with the handler on the %s as well, there is one turn", async (place) => {
    const loop = recordingLoop([FACT]);
    const callbacks = [new AgentLoopCallbackHandler({ loop })];
    const { create } = await startProvider(kind, [step, "Shipped."]);
    const { agent } = await setUp([], { loop, model: create(place === "model" ? { callbacks } : {}) });
    await agent.invoke(ask(question), { ...thread, ...(place === "call" && { callbacks }) });
    expect(loop.turns).toMatchObject([{ question, answer: "Shipped.", metadata: { memory_ids: ["m0"] } }]);
  });

  test("a retried model call searches once and gets the facts once", async () => {
    const before = [modelRetryMiddleware({ initialDelayMs: 1, retryOn: () => true })];
    const { agent, loop, requests } = await setUp([{ status: 500 }, { text: "It is", cutOff: true }], {
      before,
    });
    await agent.invoke(ask(question), thread);
    expect(loop.searches).toHaveLength(1);
    expect(requests[1].systemText).toBe(requests[0].systemText);
    expect(loop.turns).toMatchObject([{ signals: { truncated: true } }]);
  });

  test("a model error and the call limit log nothing", async () => {
    const failing = await setUp([{ status: 400 }]);
    await expect(failing.agent.invoke(ask(question), thread)).rejects.toThrow("The model failed");
    const limited = await setUp(() => step, {
      before: [modelCallLimitMiddleware({ runLimit: 1, exitBehavior: "end" })],
    });
    await limited.agent.invoke(ask(question), thread);
    expect([...failing.loop.turns, ...limited.loop.turns]).toEqual([]);
  });

  test("search and formatMemories are followed, and a failing loop does not fail the agent", async () => {
    const custom = await setUp(["Shipped."], {
      options: { search: { limit: 1, tags: ["a"] }, formatMemories: () => "MINE" },
    });
    const off = await setUp(["Shipped."], { options: { search: false } });
    const { errors, onError } = collectErrors();
    const fail = () => Promise.reject(new Error("down"));
    const broken = await setUp(["Shipped."], { loop: { search: fail, logTurn: fail }, options: { onError } });
    for (const { agent } of [custom, off, broken]) await agent.invoke(ask(question), thread);
    expect(custom.loop.searches).toEqual([{ query: question, limit: 1, tags: ["a"] }]);
    expect(custom.requests[0].systemText).toBe("Be brief.\n\nMINE");
    expect([off.loop.searches.length, off.loop.turns.length]).toEqual([0, 1]);
    expect(errors.map(({ code }) => code)).toEqual(["search_failed", "turn_dropped"]);
  });

  test("a structured response that is asked for again gives one search and one turn", async () => {
    const script = [
      { tool: "extract", args: { days: "many" } },
      { tool: "extract", args: { days: 9 } },
    ];
    const { agent, loop } = await setUp(script, {
      responseFormat: toolStrategy(z.object({ days: z.number() })),
    });
    await agent.invoke(ask(question), thread);
    expect([loop.searches.length, loop.turns]).toMatchObject([1, [{ answer: '{"days":9}' }]]);
  });

  test("a resume without the first call's options keeps its user and its scope", async () => {
    const before = [humanInTheLoopMiddleware({ interruptOn: { lookup: true } })];
    const { agent, create, loop } = await setUp([step, "Shipped."], { before });
    await agent.invoke(ask(question), { ...thread, ...perCall({ user_id: "u", search_user_id: "u" }) });
    await create().invoke(new Command({ resume: { decisions: [{ type: "approve" }] } }), thread);
    expect([...loop.searches, ...loop.turns].map(({ user_id }) => user_id)).toEqual(["u", "u", "u"]);
  });
});
