import { describe, expect, onTestFinished, test, vi } from "vitest";
import { countRows, DURABLE, newDatabase, openLocal, STORES } from "../support/databases.js";
import { annotation, collectErrors, range } from "../support/helpers.js";

const down = { thumbs_down: true };

describe.each(STORES)("the queue on %s", (kind) => {
  const open = async (): Promise<any> => openLocal(await newDatabase(kind));

  test("a merged turn keeps a bounded list of its answers, complaints first", async () => {
    const loop = await open();
    for (const n of range(12)) await loop.logTurn("q", `calm ${n}`);
    await loop.logTurn("q", "first wrong", { user_id: "ana", session_id: "s1", signals: down });
    await loop.logTurn("q", "second wrong", { user_id: "bo", session_id: "s2", signals: down });
    const [{ answers, count }] = await loop.pendingTurns({ text: "WRONG second" });
    expect([count, answers.length]).toEqual([14, 10]);
    expect(answers.slice(0, 3)).toEqual([
      { agent_response: "first wrong", user_id: "ana", session_id: "s1", signals: down },
      { agent_response: "second wrong", user_id: "bo", session_id: "s2", signals: down },
      { agent_response: "calm 0", signals: {} },
    ]);
  });

  test("an approved answer stays out until it changes or draws a signal", async () => {
    const loop = await open();
    const { turn_id } = await loop.logTurn("What is the fee?", "Five.");
    const { change_id } = await loop.approve(turn_id);
    expect(await loop.logTurn("what is the fee", "Five.", { signals: { rephrase: false } })).toEqual({
      turn_id,
      status: "approved",
      was_duplicate: true,
    });
    expect(await loop.pendingTurns()).toEqual([]);
    await loop.logTurn("What is the fee?", "Six.");
    await loop.logTurn("What is the fee?", "Five.", { signals: { low_confidence: true } });
    expect(await loop.pendingTurns()).toMatchObject([{ count: 2 }]);
    await loop.undo(change_id);
    expect(await loop.pendingTurns()).toMatchObject([{ turn_id, count: 4 }]);
  });

  test("a vote joins the follow-up that it is about, and counts as a complaint but not as asking", async () => {
    const loop = await open();
    const { memory_id } = await loop.annotate(annotation("Wrapping?", "3 euros."));
    const injected = { memory_ids: [memory_id, "mem_unknown", 7] };
    await loop.logTurn("Loud", "a", { signals: { ...down, rephrase: true } });
    await loop.logTurn("How much?", "Free.", {
      user_id: "ana",
      metadata: { ...injected, follows: ["Wrapping?"] },
    });
    await loop.logTurn("How much?", "Dear.", {
      user_id: "bo",
      metadata: { ...injected, follows: ["Pianos?"] },
    });
    for (const _ of range(2)) await loop.logTurn("How much?", "Free.", { user_id: "ana", signals: down });
    expect(await loop.pendingTurns()).toMatchObject([
      { count: 1, signals: down, metadata: { follows: ["Wrapping?"] } },
      { question: "Loud" },
      { count: 1, metadata: { follows: ["Pianos?"] } },
    ]);
    expect(await loop.listMemories()).toMatchObject([
      { uses: 2, complaints: 1, last_used_at: expect.stringMatching(/^\d{4}-/) },
    ]);

    await loop.logTurn("Loud", "a", { signals: down, metadata: injected });
    await loop.search("Wrapping?");
    expect(await loop.listMemories()).toMatchObject([{ uses: 3, complaints: 2 }]);
    expect(await loop.pendingTurns({ text: "loud" })).toMatchObject([{ count: 2 }]);
  });

  test("a filter pages through more turns than one statement reads", async () => {
    const loop = await open();
    await Promise.all(
      range(1_200).map((n) =>
        loop.logTurn(`card ${n} arrive`, "a", { tags: [`t${n % 2}`], signals: { sample: n === 1_199 } }),
      ),
    );
    const page = await loop.pendingTurns({ tag: "t1", text: "arrive card", limit: 3, offset: 0 });
    expect(page.map(({ question }) => question)).toEqual([
      "card 1199 arrive",
      "card 1 arrive",
      "card 3 arrive",
    ]);
    expect(await loop.pendingTurns({ tag: "t0", offset: 598 })).toMatchObject([
      { question: "card 1196 arrive" },
      { question: "card 1198 arrive" },
    ]);
  });
});

test.each(DURABLE)("expired turns are deleted from %s, however many", async (kind) => {
  const database = await newDatabase(kind);
  const loop = openLocal(database);
  await Promise.all(range(450).map((n) => loop.logTurn(`q${n}`, "a", { session_id: "bygone" })));
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 31 * 24 * 60 * 60_000 });
  onTestFinished(() => void vi.useRealTimers());
  await loop.logTurn("new", "a");
  await expect
    .poll(() => Promise.all(["turns", "askings"].map((table) => countRows(database, table))))
    .toEqual([1, 1]);
});

test("the in-memory loop keeps to its bound, drops the least important turns, and says so", async () => {
  const { errors, onError } = collectErrors();
  const loop = openLocal(undefined, { onError });
  await loop.logTurn("complaint", "a", { signals: down });
  for (const _ of range(2)) await loop.logTurn("repeated", "a");
  for (const n of range(10_000)) await loop.logTurn(`q${n}`, "a");
  const questions = (await loop.pendingTurns()).map(({ question }) => question);
  expect(questions.length).toBeLessThanOrEqual(10_000);
  expect([...questions.slice(0, 2), questions.at(-1), questions.includes("q0")]).toEqual([
    "complaint",
    "repeated",
    "q9999",
    false,
  ]);
  expect(errors).toMatchObject([{ code: "turn_dropped", message: expect.stringContaining("10000 turns") }]);
});
