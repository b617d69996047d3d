import { InMemoryChatMessageHistory } from "@langchain/core/chat_history";
import { AIMessage, ChatMessage, HumanMessage } from "@langchain/core/messages";
import { PromptTemplate } from "@langchain/core/prompts";
import { Runnable, RunnableLambda, RunnableWithMessageHistory } from "@langchain/core/runnables";
import { AgentLoopMemoryInjector, formatMemories, injectMemories, MemoryInjector } from "agentloop-langchain";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { headline, perCall, prompt } from "../support/chains.js";
import { captureWarnings, collectErrors, drain, recordingLoop } from "../support/helpers.js";
import { startProvider } from "../support/provider.js";
import { faults, startClient, timingOut } from "../support/service.js";

const question = "What is the limit?";
const enriched = { question, agentloop_memories: "- It is 5." };

describe("output", () => {
  test("is a copy of the input plus one bullet for each fact", async () => {
    const input = Object.freeze({ question, other: 1 });
    const output = await new AgentLoopMemoryInjector({ loop: recordingLoop(["One.", "Two\nlines."]) }).invoke(
      input,
    );
    expect(output).toEqual({ question, other: 1, agentloop_memories: "- One.\n- Two\n  lines." });
    expect(formatMemories([])).toBe("(none yet)");
  });

  test("follows the field, filter and format options", async () => {
    const loop = recordingLoop([
      { fact: "high", score: 0.8 },
      { fact: "low", score: 0.2 },
    ]);
    const injector = new MemoryInjector({
      loop,
      queryField: "q",
      outputField: "facts",
      userIdField: "user",
      tags: ["pix"],
      limit: 5,
      minScore: 0.5,
      formatMemories: (memories) => memories.map(({ fact }) => `<${fact}>`).join(),
    });
    expect(await injector.invoke({ q: question, user: 0 })).toEqual({
      q: question,
      user: 0,
      facts: "<high>",
    });
    expect(loop.searches).toEqual([{ query: question, limit: 5, tags: ["pix"], user_id: "0" }]);
  });

  test("falls back on the default format when the formatter throws", async () => {
    const { errors, onError } = collectErrors();
    const options = { loop: recordingLoop(["It is 5."]), onError, formatMemories: () => JSON.parse("{") };
    expect(await injectMemories({ question }, options)).toEqual(enriched);
    expect(errors).toMatchObject([{ code: "hook_failed" }]);
  });

  test("injectMemories takes a bare loop", async () => {
    expect(await injectMemories({ question }, recordingLoop(["It is 5."]))).toEqual(enriched);
  });

  test("a fact with braces and replacement patterns reaches the model as it is", async () => {
    const fact = '{"a":1} {} {question} $&';
    const { model, requests } = await startProvider("openai");
    await headline(recordingLoop([fact]), model).invoke({ question });
    expect(requests[0].systemText).toBe(`Facts:\n- ${fact}`);
  });
});

describe("the query", () => {
  test.each([
    ["a message", new HumanMessage(question)],
    ["a plain message", { role: "user", content: question }],
    ["a generic message", [new ChatMessage(question, "user")]],
    [
      "a conversation",
      [new HumanMessage("old"), new AIMessage("a"), new HumanMessage(question), new AIMessage("b")],
    ],
    [
      "blocks",
      new HumanMessage({
        content: [
          { type: "image_url", image_url: "x" },
          { type: "text", text: question },
        ],
      }),
    ],
  ])("may be %s", async (_, value) => {
    const loop = recordingLoop();
    await injectMemories({ question: value }, loop);
    expect(loop.searches).toMatchObject([{ query: question }]);
  });

  test("when missing, one warning names the field and the keys that are there", async () => {
    const warnings = captureWarnings();
    const injector = new MemoryInjector({ loop: recordingLoop(["x"]) });
    const outputs = await injector.batch([{ input: "secret" }, { input: "secret" }] as any);
    expect(outputs[0].agentloop_memories).toBe("(none yet)");
    expect(warnings).toEqual([expect.stringMatching(/`question`; its keys: input\./)]);
  });

  test("is not searched when blank", async () => {
    const loop = recordingLoop(["x"]);
    expect((await injectMemories({ question: " \n" }, loop)).agentloop_memories).toBe("(none yet)");
    expect(loop.searches).toEqual([]);
  });
});

describe("scope", () => {
  test.each([[""], ["  "], [null], [{ id: 1 }], [Number.NaN], [true], [["u"]]])(
    "the unusable user id %j stops the search",
    async (user) => {
      const loop = recordingLoop(["private"]);
      const { errors, onError } = collectErrors();
      await injectMemories({ question, user }, { loop, onError, userIdField: "user" });
      await injectMemories({ question }, { loop, onError }, perCall({ search_user_id: user }));
      expect(loop.searches).toEqual([]);
      expect(errors).toHaveLength(2);
    },
  );

  test("only search_user_id and search change a call's search", async () => {
    const loop = recordingLoop();
    const injector = new MemoryInjector({ loop, userIdField: "user", tags: ["a"] });
    await injector.invoke({ question }, perCall({ user_id: "u", tags: ["turn"], skip: true }));
    await injector.invoke(
      { question, user: "field" },
      perCall({ searchUserId: 7, search: { limit: 1, tags: [] } }),
    );
    await injector.invoke({ question }, perCall({ search: false }));
    expect(loop.searches).toEqual([
      { query: question, limit: 3, tags: ["a"] },
      { query: question, limit: 1, user_id: "7" },
    ]);
  });
});

describe("as a Runnable", () => {
  const create = () => new MemoryInjector({ loop: recordingLoop(["It is 5."]) });
  const input = { question };

  test.each(
    Object.entries({
      batch: async (injector) => (await injector.batch([input]))[0],
      stream: async (injector) => (await drain(injector.stream(input)))[0],
      streamEvents: async (injector) =>
        (await drain(injector.streamEvents(input, { version: "v2" }))).at(-1).data.output,
      streamLog: async (injector) => (await drain(injector.streamLog(input))).at(-1).ops[0].value,
      assign: (injector) => injector.assign({ more: () => 1 }).invoke(input),
      pick: (injector) => injector.pick(["question", "agentloop_memories"]).invoke(input),
      withRetry: (injector) => injector.withRetry().invoke(input),
      withFallbacks: (injector) => injector.withFallbacks([RunnableLambda.from(() => ({}))]).invoke(input),
      withListeners: (injector) =>
        new Promise((resolve) =>
          injector.withListeners({ onEnd: (run) => resolve(run.outputs) }).invoke(input),
        ),
      asTool: (injector) =>
        injector.asTool({ name: "recall", schema: z.object({ question: z.string() }) }).invoke(input),
    }),
  )("works under %s", async (_, run) => {
    expect(await run(create())).toMatchObject(enriched);
  });

  test("shows in graphs and pipes into a PromptTemplate", async () => {
    const chain = create().pipe(PromptTemplate.fromTemplate("{agentloop_memories} {question}"));
    expect(create()).toBeInstanceOf(Runnable);
    expect(chain.getGraph().drawMermaid()).toContain("MemoryInjector");
    expect((await chain.invoke(input)).value).toBe(`- It is 5. ${question}`);
  });

  test("works inside RunnableWithMessageHistory, which saves no fact", async () => {
    const loop = recordingLoop(["It is 5."]);
    const history = new InMemoryChatMessageHistory();
    const chain = new RunnableWithMessageHistory({
      runnable: headline(loop, (await startProvider("openai")).model),
      getMessageHistory: () => history,
      inputMessagesKey: "question",
      historyMessagesKey: "history",
    });
    await chain.invoke(input, { configurable: { sessionId: "s" } });
    expect(loop.turns).toMatchObject([{ question, metadata: { memory_ids: ["m0"] } }]);
    await expect
      .poll(async () => (await history.getMessages()).map(({ text }) => text))
      .toEqual([question, "An answer."]);
  });

  test("rejects on the caller's abort, and does not search when already aborted", async () => {
    const loop = recordingLoop(() => new Promise(() => {}));
    await expect(injectMemories(input, loop, { signal: AbortSignal.abort() })).rejects.toThrow();
    expect(loop.searches).toEqual([]);
    await expect(
      new MemoryInjector({ loop }).invoke(input, { signal: AbortSignal.timeout(20) }),
    ).rejects.toThrow();
  });

  test.each([
    [{}, /`loop` must have `search` and `logTurn`/],
    [{ loop: recordingLoop(), limit: 0 }, /`limit` must be 1 or more/],
    [{ loop: recordingLoop(), query_field: "q" }, /unknown option `query_field`.*queryField/],
  ])("a mistake in set-up throws and names the fix: %#", (options, message) => {
    expect(() => new MemoryInjector(options as any)).toThrow(message);
  });
});

describe("when the search fails", () => {
  test.each(Object.entries({ ...faults, status: faults.status(500) }))(
    "by %s, the chain goes on without facts",
    async (_, fault) => {
      const { service, loop } = await startClient();
      const { errors, onError } = collectErrors();
      service.fault = timingOut(fault);
      const messages = await new MemoryInjector({ loop, onError }).pipe(prompt).invoke({ question });
      expect(messages.toChatMessages()[0].text).toBe("Facts:\n(none yet)");
      expect(errors).toMatchObject([{ code: "search_failed" }]);
    },
  );

  test("a loop of the user's that never answers is given up on", async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const warnings = captureWarnings();
    const output = injectMemories(
      { question },
      recordingLoop(() => new Promise(() => {})),
    );
    await vi.advanceTimersByTimeAsync(5_000);
    expect((await output).agentloop_memories).toBe("(none yet)");
    expect(warnings).toHaveLength(1);
  });
});
