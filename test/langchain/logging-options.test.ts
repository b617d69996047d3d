import { FakeListChatModel } from "@langchain/core/utils/testing";
import { AgentLoopCallbackHandler } from "agentloop-langchain";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { headline, perCall } from "../support/chains.js";
import { holdDeadlines } from "../support/deadlines.js";
import { captureWarnings, collectErrors, drain, recordingLoop } from "../support/helpers.js";
import { faults, startClient } from "../support/service.js";

const input = { question: "What is the limit?" };
const model = new FakeListChatModel({ responses: ["Five."] });

async function logged(logging, config?) {
  const loop = recordingLoop(["It is 5."]);
  const chain = headline(loop, model, logging);
  await chain.invoke(input, config);
  await chain.handler.flush();
  return loop.turns;
}

describe("metadata.agentloop", () => {
  test("each key replaces the constructor's value for that key alone, in either spelling", async () => {
    const word = fc.stringMatching(/^[a-z]{1,6}$/);
    const options = fc.record(
      {
        userId: word,
        sessionId: word,
        tags: fc.array(word, { minLength: 1 }),
        signals: fc.dictionary(word, fc.boolean(), { minKeys: 1, noNullPrototype: true }),
        metadata: fc.dictionary(
          word.map((key) => `x_${key}`),
          fc.integer(),
        ),
      },
      { requiredKeys: [] },
    );
    await fc.assert(
      fc.asyncProperty(options, options, fc.boolean(), async (standing, call, snakeCase) => {
        const { userId, sessionId, ...rest } = call;
        const given = Object.freeze(snakeCase ? { ...rest, user_id: userId, session_id: sessionId } : call);
        const [{ metadata, ...turn }] = await logged(standing, perCall(given));
        const merged = { ...standing, ...call };
        expect(turn).toEqual({
          ...input,
          answer: "Five.",
          user_id: merged.userId,
          session_id: merged.sessionId,
          tags: merged.tags,
          signals: merged.signals,
        });
        expect(Object.entries(metadata).filter(([key]) => key.startsWith("x_"))).toEqual(
          Object.entries(merged.metadata ?? {}),
        );
      }),
    );
  });

  test("the caller's metadata lies over the built-in keys", async () => {
    expect(await logged({}, perCall({ metadata: { run_id: "mine" } }))).toMatchObject([
      { metadata: { run_id: "mine", memory_ids: ["m0"] } },
    ]);
  });

  test("a bad key is reported once, and the rest applies", async () => {
    const warnings = captureWarnings();
    expect(await logged({}, perCall({ userid: "x", tags: "pix", session_id: "s" }))).toMatchObject([
      { session_id: "s" },
    ]);
    expect(warnings).toEqual([
      expect.stringContaining("`userid`"),
      expect.stringContaining("`tags` must be a list"),
    ]);
  });

  test("skip leaves the turn out", async () => {
    expect(await logged({}, perCall({ skip: true }))).toEqual([]);
  });

  test("the session falls back on the thread id", async () => {
    expect(await logged({}, { metadata: { thread_id: 7 } })).toMatchObject([{ session_id: "7" }]);
  });
});

describe("signals and sampling", () => {
  test("detectSignals may be async, and per-call signals win over it", async () => {
    const detectSignals = vi.fn(async () => ({ punted: true, risky: true }));
    const turns = await logged({ detectSignals }, perCall({ signals: { risky: false } }));
    expect(turns[0].signals).toEqual({ punted: true, risky: false });
    expect(detectSignals).toHaveBeenCalledWith({
      ...input,
      answer: "Five.",
      memories: [expect.objectContaining({ fact: "It is 5." })],
    });
  });

  test("sampleRate thins out only turns without a fired signal", async () => {
    vi.spyOn(Math, "random").mockReturnValue(0.5);
    expect(await logged({ sampleRate: 0.6 })).toHaveLength(1);
    expect(await logged({ sampleRate: 0.4 })).toHaveLength(0);
    expect(await logged({ sampleRate: 0, signals: { risky: false } })).toHaveLength(0);
    expect(await logged({ sampleRate: 0, detectSignals: () => ({ risky: 0.1 }) })).toHaveLength(1);
    expect(() => new AgentLoopCallbackHandler({ loop: recordingLoop(), sampleRate: 50 })).toThrow(
      /from 0 to 1/,
    );
  });
});

describe("hooks", () => {
  test.each(["detectSignals", "onTurn", "waitUntil"])(
    "a failing %s is reported and costs no turn",
    async (hook) => {
      const { errors, onError } = collectErrors();
      expect(await logged({ onError, [hook]: () => Promise.reject(new Error("no")) })).toHaveLength(1);
      expect(errors).toMatchObject([{ code: "hook_failed", message: expect.stringContaining(hook) }]);
    },
  );

  test("a failing onError becomes a warning", async () => {
    const warnings = captureWarnings();
    expect(await logged({ onError: () => JSON.parse("{") }, perCall({ typo: 1 }))).toHaveLength(1);
    expect(warnings).toContainEqual(expect.stringContaining("onError threw"));
  });

  test("waitUntil covers a streamed turn's delivery through a retry, and onTurn gets its id", async () => {
    const { service, loop } = await startClient();
    let attempts = 0;
    service.faultFor = (_, path) => path === "/v1/turns" && attempts++ === 0 && faults.status(503);
    const [waitUntil, onTurn] = [vi.fn(), vi.fn()];
    await drain(headline(loop, model, { waitUntil, onTurn, detectSignals: async () => ({}) }).stream(input));
    await waitUntil.mock.calls[0][0];
    expect(service.turns).toHaveLength(1);
    expect(onTurn.mock.calls).toMatchObject([[{ ...input, agent_response: "Five." }, { turn_id: "t1" }]]);
  });

  test("the loop's own flush waits for a slow detectSignals", async () => {
    holdDeadlines();
    const { loop } = await startClient();
    const detectSignals = () => new Promise((resolve) => setTimeout(resolve, 100, { late: true }));
    await headline(loop, model, { detectSignals }).invoke(input);
    expect(await loop.flush()).toEqual({ delivered: 1, dropped: 0, pending: 0 });
  });
});
