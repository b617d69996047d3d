import { AsyncLocalStorageProviderSingleton } from "@langchain/core/singletons";
import { AgentLoopCallbackHandler, injectMemories, MemoryInjector } from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent } from "langchain";
import { describe, expect, test, vi } from "vitest";
import { ask } from "../support/chains.js";
import { holdDeadlines } from "../support/deadlines.js";
import { collectErrors, drain, recordingLoop } from "../support/helpers.js";
import { CHATS, chatPrompt, EchoModel, startChat } from "./chats.js";

const WRAPPING = "Do you have gift wrapping?";
const OURS = `${WRAPPING}\nWhy?`;

describe.each(CHATS)("rewriteQuery in %s", (way) => {
  async function converse(second, loop = recordingLoop()) {
    const { errors, onError } = collectErrors();
    const rewriteQuery = vi.fn((given, config) =>
      given.history.length > 0 ? second(given, config) : undefined,
    );
    const { say } = startChat(way, { loop, onError, rewriteQuery });
    await say(WRAPPING);
    await say("Why?");
    return { loop, rewriteQuery, codes: errors.map(({ code }) => code) };
  }

  test("gives the query, and its model call is no turn", async () => {
    const expire = holdDeadlines();
    const loop = recordingLoop();
    const small = new EchoModel({
      responses: ["wrapping"],
      callbacks: [new AgentLoopCallbackHandler({ loop })],
    });
    const { rewriteQuery, codes } = await converse(
      ({ question, history }) => small.invoke([...history, question]),
      loop,
    );
    expire();
    expect(rewriteQuery.mock.calls[1][0]).toMatchObject({
      question: "Why?",
      history: [
        { type: "human", content: WRAPPING },
        { type: "ai", content: "An answer." },
      ],
    });
    expect([loop.searches.map(({ query }) => query), codes]).toEqual([[WRAPPING, "wrapping"], []]);
    expect(loop.turns).toMatchObject([
      { question: WRAPPING },
      { question: "Why?", metadata: { follows: [WRAPPING] } },
    ]);
  });

  test.each([
    ["throws", () => JSON.parse("{")],
    ["gives no text", async () => ({ query: 7 })],
  ])("falls back on ours when it %s", async (_, hook) => {
    holdDeadlines();
    const { loop, codes } = await converse(hook);
    expect([loop.searches[1].query, codes]).toEqual([OURS, ["hook_failed"]]);
  });

  test("is given up on at its deadline, and told so", async () => {
    const expire = holdDeadlines();
    const { loop, codes, rewriteQuery } = await converse(() => new Promise(() => setImmediate(expire)));
    expect([loop.searches[1].query, codes]).toEqual([OURS, ["hook_failed"]]);
    expect(rewriteQuery.mock.calls[1][1].signal.aborted).toBe(true);
  });

  test("is not called for a question that is not searched", async () => {
    const rewriteQuery = vi.fn();
    await startChat(way, { loop: recordingLoop(), rewriteQuery }).say(WRAPPING, { search: false });
    expect(rewriteQuery).not.toHaveBeenCalled();
  });
});

test("a rewrite's tokens stay out of an agent's stream", async () => {
  holdDeadlines();
  const rewriteQuery = () => new EchoModel({ responses: ["REWRITTEN"] }).invoke("Rewrite it.");
  const loop = recordingLoop();
  const agent = createAgent({
    model: new EchoModel(),
    middleware: [agentLoopMiddleware({ loop, rewriteQuery })],
  });
  const chunks = await drain(agent.stream(ask(WRAPPING), { streamMode: "messages" }));
  expect([loop.searches[0].query, chunks.map(([{ text }]) => text).join("")]).toEqual([
    "REWRITTEN",
    "An answer.",
  ]);
});

test("a rewrite's model call is no turn even without AsyncLocalStorage or its config", async () => {
  holdDeadlines();
  const loop = recordingLoop();
  const { errors, onError } = collectErrors();
  const model = new EchoModel({ callbacks: [new AgentLoopCallbackHandler({ loop, onError })] });
  vi.spyOn(AsyncLocalStorageProviderSingleton, "getRunnableConfig").mockReturnValue(undefined);
  const rewriteQuery = ({ question }) => model.invoke(`Rewrite: ${question}`);
  await new MemoryInjector({ loop, rewriteQuery })
    .pipe(chatPrompt)
    .pipe(model)
    .invoke({ question: WRAPPING });
  expect(loop.turns).toMatchObject([{ question: WRAPPING }]);
  expect(errors).toMatchObject([{ code: "invalid_setup", message: expect.stringContaining("`config`") }]);
});

test("the caller's abort during a rewrite rejects", async () => {
  const controller = new AbortController();
  const rewriteQuery = () => new Promise<string>(() => controller.abort(new Error("Left.")));
  const injecting = injectMemories(
    { question: "Why?" },
    { loop: recordingLoop(), rewriteQuery },
    { signal: controller.signal },
  );
  await expect(injecting).rejects.toThrow("Left.");
});

test("without AsyncLocalStorage, a rewrite that takes its config costs no other call its turn", async () => {
  holdDeadlines();
  const loop = recordingLoop();
  const model = new EchoModel({ callbacks: [new AgentLoopCallbackHandler({ loop })] });
  vi.spyOn(AsyncLocalStorageProviderSingleton, "getRunnableConfig").mockReturnValue(undefined);
  const rewriteQuery = async ({ question }, config) => {
    await model.invoke("Do you sell pianos?");
    return model.invoke(`Rewrite: ${question}`, config);
  };
  await injectMemories({ question: "no" }, { loop, rewriteQuery });
  expect(loop.turns).toMatchObject([{ question: "Do you sell pianos?" }]);
});
