import { FakeListChatModel } from "@langchain/core/utils/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { headline } from "../support/chains.js";
import { newDatabase, openLocal, STORES } from "../support/databases.js";
import { annotation } from "../support/helpers.js";

const DAY_MS = 24 * 60 * 60_000;

describe.each(STORES)("review on %s", (kind) => {
  const open = async (): Promise<any> => openLocal(await newDatabase(kind));
  const queue = async (loop, filter?) => (await loop.pendingTurns(filter)).map(({ question }) => question);
  const facts = async (loop, filter?) => (await loop.listMemories(filter)).map(({ fact }) => fact);

  test("a chain's turn is in the queue at once, and its correction is in the next turn", async () => {
    const loop = await open();
    const chain = headline(loop, new FakeListChatModel({ responses: ["At 8."] }), {
      userId: "ana",
      tags: ["hours"],
    });
    await chain.invoke({ question: "When does the shop open?" });
    const [{ turn_id }] = await loop.pendingTurns();
    const { memory_id } = await loop.correct(turn_id, { correction: "At 9.", root_cause: "context" });
    expect(await loop.listMemories()).toMatchObject([
      {
        id: memory_id,
        fact: "At 9.",
        user_id: "ana",
        tags: ["hours"],
        agent_response: "At 8.",
        rating: "incorrect",
      },
    ]);
    await chain.invoke({ question: "what time does the shop open" });
    expect(await loop.pendingTurns()).toMatchObject([{ metadata: { memory_ids: [memory_id] } }]);
  });

  test("the queue is ranked by signals, then repeats, then age, and can be filtered and paged", async () => {
    const loop = await open();
    await loop.logTurn("old", "São Paulo 100%");
    await loop.logTurn("new", "a", { signals: { thumbs_down: false }, tags: ["Pix"] });
    for (const _ of [1, 2]) await loop.logTurn("repeated", "a", { tags: ["pix"] });
    await loop.logTurn("unsure", "a", { signals: { low_confidence: 0.4 } });
    await loop.logTurn("disliked", "a", { signals: { thumbs_down: true } });
    expect(await queue(loop)).toEqual(["disliked", "unsure", "repeated", "old", "new"]);
    expect(await queue(loop, { limit: 2, offset: 1 })).toEqual(["unsure", "repeated"]);
    expect(await queue(loop, { signal: "thumbs_down" })).toEqual(["disliked"]);
    expect(await queue(loop, { tag: "pix" })).toEqual(["repeated"]);
    expect([await queue(loop, { text: "SAO" }), await queue(loop, { text: "%" })]).toEqual([
      ["old"],
      ["old"],
    ]);
    await expect(loop.pendingTurns({ limit: -1 })).rejects.toThrow(/`limit`/);
  });

  test("a later thumbs-down joins the turn, and shows the answer that drew it", async () => {
    const loop = await open();
    await loop.logTurn("q", "first", { metadata: { run: 1 }, tags: ["a"] });
    await loop.logTurn("q", "first", { signals: { rephrase: true } });
    expect(await loop.pendingTurns()).toMatchObject([{ count: 2, metadata: { run: 1 } }]);
    await loop.logTurn("q", "second", { signals: { thumbs_down: true }, tags: ["b"] });
    await loop.logTurn("q", "third", { signals: { thumbs_down: false } });
    expect(await loop.pendingTurns()).toMatchObject([
      {
        agent_response: "second",
        count: 4,
        tags: ["a", "b"],
        signals: { thumbs_down: true, rephrase: true },
      },
    ]);
  });

  test("a turn expires after 30 days", async () => {
    const loop = await open();
    const { turn_id } = await loop.logTurn("q", "a");
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 29 * DAY_MS });
    onTestFinished(() => void vi.useRealTimers());
    expect(await queue(loop)).toEqual(["q"]);
    vi.setSystemTime(Date.now() + 2 * DAY_MS);
    expect(await queue(loop)).toEqual([]);
    await expect(loop.dismiss(turn_id)).rejects.toMatchObject({ code: "not_found" });
    expect(await loop.logTurn("q", "a")).toMatchObject({ was_duplicate: false });
  });

  test("a bad correction leaves the turn pending, and a resolved turn cannot be resolved again", async () => {
    const loop = await open();
    const { turn_id } = await loop.logTurn("q", "a");
    await expect(loop.correct(turn_id, { correction: "" })).rejects.toMatchObject({ status: 422 });
    await expect(loop.dismiss(true)).rejects.toMatchObject({ status: 404 });
    await loop.approve(turn_id);
    await expect(loop.correct(turn_id, { correction: "c" })).rejects.toMatchObject({
      code: "conflict",
      message: /approved/,
    });
    expect([await queue(loop), await facts(loop)]).toEqual([[], []]);
  });

  test("edits, replacements and deletions can be undone, latest first", async () => {
    const loop = await open();
    const { memory_id } = await loop.annotate(annotation("What is the fee?", "one"));
    const original = await loop.listMemories();
    await loop.annotate(annotation("What is the fee?", "two"));
    await loop.updateMemory(memory_id, { fact: "three", tags: ["fees"], user_id: "ana" });
    expect(await facts(loop, { tag: "fees", text: "THREE" })).toEqual(["three"]);
    await loop.deleteMemory(memory_id);
    expect(await loop.search("What is the fee?")).toEqual([]);

    const changes = await loop.history({ memory_id, limit: 3 });
    expect(changes.map(({ action }) => action)).toEqual(["deleted", "edited", "annotated"]);
    await expect(loop.undo(changes[1].change_id)).rejects.toThrow(/changed since/);
    for (const { change_id } of changes) await loop.undo(change_id);
    expect(await loop.listMemories()).toEqual(original);
    await expect(loop.undo(changes[0].change_id)).rejects.toThrow(/already undone/);
  });

  test("undoing a correction removes its memory and queues the turn again, joined with a later repeat", async () => {
    const loop = await open();
    const { turn_id } = await loop.logTurn("q", "a");
    const { change_id } = await loop.correct(turn_id, { correction: "c" });
    await loop.logTurn("q", "a");
    await loop.undo(change_id);
    expect([await loop.pendingTurns(), await facts(loop)]).toMatchObject([[{ turn_id, count: 2 }], []]);
  });

  test("an edit may not collide with another memory, and results are copies", async () => {
    const loop = await open();
    await loop.annotate(annotation("one", "first"));
    const { memory_id } = await loop.annotate(annotation("two", "second"));
    await expect(loop.updateMemory(memory_id, { question: "One?" })).rejects.toMatchObject({
      code: "conflict",
    });
    (await loop.listMemories())[0].fact = "tampered";
    expect(await facts(loop)).toEqual(["second", "first"]);
  });

  test("close can be called twice, and later calls say that it is closed", async () => {
    const loop = await open();
    await Promise.all([loop.close(), loop.close()]);
    await expect(loop.logTurn("q", "a")).rejects.toThrow(/closed/);
  });
});
