import { describe, expect, onTestFinished, test, vi } from "vitest";
import { DURABLE, dump, newDatabase, openLocal, STORES } from "../support/databases.js";
import { annotation, range } from "../support/helpers.js";

const DAY_MS = 24 * 60 * 60_000;
const QUESTION = "What is the fee?";
const down = { thumbs_down: true };

describe.each(STORES)("votes on %s", (kind) => {
  async function open() {
    const database = await newDatabase(kind);
    const loop: any = openLocal(database);
    const { memory_id } = await loop.annotate(annotation("Fees?", "Five euros."));
    async function ask(answer_id, { answer = "Six.", user_id, question = QUESTION, ...more }: any = {}) {
      const metadata = { answer_id, memory_ids: [memory_id], ...more };
      return (await loop.logTurn(question, answer, { user_id, metadata })).turn_id;
    }
    const usage = async () => {
      const { uses, complaints } = (await loop.listMemories()).find(({ id }) => id === memory_id);
      return [uses, complaints];
    };
    return { database, loop, memory_id, ask, usage, queue: () => loop.pendingTurns() };
  }

  test("a vote by id works before the turn is written, counts against the memory, and is no asking", async () => {
    const { loop, ask, usage, queue } = await open();
    void ask("a1", { user_id: "ana" });
    await loop.feedback("a1", { vote: "down", comment: " It is five. " });
    const comments = [{ text: "It is five.", vote: "down", user_id: "ana", answer: 0 }];
    expect(await queue()).toMatchObject([
      { agent_response: "Six.", count: 1, signals: down, comments, metadata: { comment: "It is five." } },
    ]);
    expect([await usage(), (await loop.pendingTurns({ text: "five" })).length]).toEqual([[1, 1], 1]);
  });

  test("a second vote replaces the first and its comment, and leaves another user's", async () => {
    const { loop, ask, usage, queue } = await open();
    for (const user_id of ["ana", "bo"]) {
      await ask(user_id, { user_id });
      for (const comment of [undefined, "wrong", `${user_id} says no`, `${user_id} says no`])
        await loop.feedback(user_id, { vote: "down", comment });
    }
    expect(await usage()).toEqual([2, 2]);
    await loop.feedback("ana", { vote: "up" });
    expect(await queue()).toMatchObject([{ count: 2, signals: down, comments: [{ text: "bo says no" }] }]);
    await loop.feedback("bo", { vote: "up" });
    const [turn] = await queue();
    expect([turn.signals, turn.answers[0].signals, turn.comments, await usage()]).toEqual([
      { thumbs_up: true },
      { thumbs_up: true },
      undefined,
      [2, 0],
    ]);
  });

  test("many votes on one answer at once count as one", async () => {
    const { loop, ask, usage, queue } = await open();
    await ask("a1");
    await Promise.all(range(20).map((n) => loop.feedback("a1", { vote: "down", comment: `try ${n}` })));
    expect([await usage(), (await queue())[0].comments.length]).toEqual([[1, 1], 1]);
  });

  test("a second vote replaces the first though the turn was sent again between them", async () => {
    const { loop, ask, usage, queue } = await open();
    await ask("a1");
    await loop.feedback("a1", { vote: "down", comment: "No." });
    await ask("a1");
    await loop.feedback("a1", { vote: "up" });
    const [{ signals, comments }] = await queue();
    expect([signals, comments, (await usage())[1]]).toEqual([{ thumbs_up: true }, undefined, 0]);
  });

  test("a vote between a verdict and its undo is no asking", async () => {
    const { loop, ask, queue } = await open();
    const { change_id } = await loop.dismiss(await ask("a1"));
    await loop.feedback("a1", { vote: "down" });
    await loop.undo(change_id);
    expect(await queue()).toMatchObject([{ count: 1, signals: down }]);
  });

  test("a vote replaces the thumb that its answer was logged with", async () => {
    const { loop, memory_id, usage, queue } = await open();
    const metadata = { answer_id: 7, memory_ids: [memory_id], comment: "No." };
    await loop.logTurn(QUESTION, "Six.", { signals: down, metadata });
    await loop.feedback(7, { vote: "up" });
    const [turn] = await queue();
    expect([turn.signals, turn.metadata.comment, await usage()]).toEqual([
      { thumbs_up: true },
      undefined,
      [1, 0],
    ]);
  });

  test.each(["approve", "dismiss", "correct", "markUnrelated"])(
    "after %s, a complaint queues the answer again whole, and praise does not",
    async (verdict) => {
      const { loop, ask, usage, queue } = await open();
      const asked = { answer: `Six. ${"And so on. ".repeat(500)}`, follows: ["Cards?"], user_id: "ana" };
      const documents = [{ source: "fees.md", excerpt: "Six" }];
      await loop[verdict](await ask("a1", { ...asked, documents }), { correction: "Five." });
      await loop.feedback("a1", { vote: "up" });
      expect(await queue()).toEqual([]);
      await loop.feedback("a1", { vote: "down" });
      expect(await queue()).toMatchObject([
        {
          agent_response: asked.answer,
          user_id: "ana",
          count: 1,
          metadata: { follows: ["Cards?"], documents },
        },
      ]);
      expect(await usage()).toEqual([1, 1]);
      await loop.feedback("a1", { vote: "up" });
      expect([await queue(), await usage()]).toEqual([[], [1, 0]]);
    },
  );

  test("evidence stays with its answer and its asker through merges, and is erased with them", async () => {
    const { database, loop, ask, queue } = await open();
    const evidence = (name) => ({
      documents: [{ excerpt: `${name}'s statement` }],
      tool_calls: [{ name: "balance", arguments: "{}", result: `${name}'s balance` }],
    });
    const answers = { ana: "Six.", bo: "Seven.", zebra: "Seven." };
    for (const [user_id, answer] of Object.entries(answers))
      await ask(user_id, { user_id, answer, ...evidence(user_id) });
    await loop.feedback("zebra", { vote: "down", comment: "A zebra pays five." });
    const answerOf = (user_id) => ({ agent_response: answers[user_id], user_id, ...evidence(user_id) });
    expect(await queue()).toMatchObject([
      { user_id: "ana", metadata: evidence("ana"), answers: [answerOf("zebra"), answerOf("ana")] },
    ]);
    await loop.eraseUser("zebra");
    expect(await queue()).toMatchObject([{ answers: [answerOf("ana"), answerOf("bo")] }]);
    expect(JSON.stringify(await queue()) + (database ? await dump(database) : "")).not.toMatch(/zebra/i);
  });

  test("the latest 100 comments are kept, each shortened, also on answers that are not listed", async () => {
    const { loop, ask, queue } = await open();
    await Promise.all(range(105).map((n) => ask(`a${n}`, { user_id: `u${n}`, answer: `It is ${n}.` })));
    for (const n of range(105))
      await loop.feedback(`a${n}`, { vote: "down", comment: `${n} `.repeat(5_000) });
    const [{ comments }] = await queue();
    expect(comments.map(({ user_id }) => user_id)).toEqual(range(100).map((n) => `u${104 - n}`));
    expect(Math.max(...comments.map(({ text }) => text.length))).toBe(2_000);
  });

  test("a comment that is logged with a thumb is kept, from each user", async () => {
    const { loop, ask, queue } = await open();
    for (const user_id of ["ana", "bo"]) {
      await ask(undefined, { user_id });
      await loop.logTurn(QUESTION, "Six.", {
        user_id,
        signals: down,
        metadata: { comment: `${user_id}: no` },
      });
    }
    expect(await queue()).toMatchObject([{ count: 2, comments: [{ text: "bo: no" }, { text: "ana: no" }] }]);
  });

  test.each([
    ["It is **six** & a bit.", "<p>It is <strong>six</strong> &amp; a bit.</p>\n"],
    ["Six.", "Let me look that up.\n\nSix."],
    ["It's six.", "<p>It&#39;s six.</p>"],
    [
      "1. See [fees](https://example.com/a)\n2. Pay",
      '<ol><li>See <a href="/a">fees</a></li><li>Pay</li></ol>',
    ],
    ["| fee | card |\n|-|-|\n| six euros | every kind |", "feecardsix eurosevery kind Was this helpful?"],
    ["Tap <Settings> and save.", "<p>Tap &lt;Settings&gt; and save.</p>"],
    ["See <https://example.com>.", '<p>See <a href="https://example.com">https://example.com</a>.</p>'],
    ['![A chart](/a.png) See [fees](/a_(b) "Fees").', '<img src="/a.png" alt="A chart"> See <a>fees</a>.'],
    ["手数料は**六**ユーロです。", "手数料は六ユーロです。"],
    ["**Six**, and so on. ".repeat(400), `One moment. ${"<b>Six</b>, and so on. ".repeat(400)}`],
  ])("a vote that repeats the answer as a browser has it finds its turn (%#)", async (answer, shown) => {
    const { loop, ask, usage, queue } = await open();
    await ask(undefined, { answer });
    await loop.logTurn(QUESTION, shown, { signals: down });
    expect(await queue()).toMatchObject([{ count: 1, answers: [{ agent_response: answer, signals: down }] }]);
    expect(await usage()).toEqual([1, 1]);
  });

  test.each([
    ["It takes 7 days.", "It takes 17 days."],
    ["Six.", "Six hundred."],
    ["Six.", "Not six."],
    ["It is 1.5 euros.", "It is 15 euros."],
    ["👍", "👎"],
  ])("a thumb on another answer is no vote on this one (%s)", async (answer, other) => {
    const { loop, ask, usage, queue } = await open();
    await ask(undefined, { answer });
    await loop.logTurn(QUESTION, other, { signals: down });
    expect([(await queue())[0].count, await usage()]).toEqual([2, [1, 0]]);
  });

  test("an id lasts 30 days, and an unknown one or a bad vote is refused", async () => {
    const { loop, ask } = await open();
    await ask("a1");
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 29 * DAY_MS });
    onTestFinished(() => void vi.useRealTimers());
    await loop.feedback("a1", { vote: "down" });
    vi.setSystemTime(Date.now() + 2 * DAY_MS);
    const unknown = { code: "not_found", message: expect.stringContaining("answer_id") };
    await Promise.all(
      ["a1", "a\0"].map((id) => expect(loop.feedback(id, { vote: "up" })).rejects.toMatchObject(unknown)),
    );
    await expect(loop.feedback("a1", { vote: "sideways" })).rejects.toThrow(/`vote`/);
  });
});

test.each(DURABLE)("a vote waits for a turn that another loop is about to write to %s", async (kind) => {
  const database = await newDatabase(kind);
  const [answering, voting] = [openLocal(database), openLocal(database)];
  await Promise.all([answering.pendingTurns(), voting.pendingTurns()]);
  // The turn is logged only once the vote has missed it and begun to wait.
  const { setTimeout } = globalThis;
  const timers = vi.spyOn(globalThis, "setTimeout").mockImplementation(((then, delay, ...rest) => {
    if (delay !== 100) return setTimeout(then, delay, ...rest);
    timers.mockRestore();
    return answering.logTurn(QUESTION, "Six.", { metadata: { answer_id: "a1" } }).then(then);
  }) as any);
  await voting.feedback("a1", { vote: "down" });
  expect(await answering.pendingTurns()).toMatchObject([{ count: 1, signals: down }]);
});
