import { describe, expect, test } from "vitest";
import { countRows, dump, newDatabase, openLocal, STORES } from "../support/databases.js";
import { holdDeadlines } from "../support/deadlines.js";
import { annotation } from "../support/helpers.js";
import { startCommand } from "../support/processes.js";

/** Everything that the user to be erased has written holds this word. */
const THEIRS = /zebra/i;
const ana = {
  user_id: "zebra-ana",
  session_id: "zebra-session",
  tags: ["zebra-tag"],
  metadata: { note: "zebra" },
};
const bo = { user_id: "bo", session_id: "s2", tags: ["shop"] };

const embeddings = {
  embedQuery: async (text) => [text.length, 1],
  embedDocuments: async (texts) => texts.map((text) => [text.length, 1]),
};

async function fill(loop) {
  const ask = async (question, who, answer = "No idea.") =>
    (await loop.logTurn(question, answer, who)).turn_id;
  const shared = { user_id: null, tags: [] };
  await ask("Where is my zebra order?", ana);
  await ask("What is the fee?", { ...ana, signals: { thumbs_down: true } }, "Zebra, it is five.");
  await ask("What is the fee?", bo, "Five.");
  await ask("When do you open?", ana, "At 8.");
  await ask("When do you open?", bo, "At 8.");
  await loop.dismiss(await ask("Zebra spam", ana));
  await loop.correct(await ask("My zebra balance?", ana), { correction: "Zebra has 12." });
  const gone = await loop.annotate(annotation("Zebra address?", "Zebra street", { user_id: ana.user_id }));
  await loop.deleteMemory(gone.memory_id);
  const parcel = await loop.correct(await ask("Is my zebra parcel insured?", ana, "No, Zebra."), {
    ...shared,
    correction: "Parcels are insured.",
    applies_to: "Are parcels insured?",
  });
  await loop.attach(await ask("Zebra insurance cover?", ana), parcel.memory_id);
  await loop.attach(await ask("Is there cover for damage?", bo), parcel.memory_id);
  const asked = "Can a zebra return a gift?";
  await loop.correct(await ask(asked, ana), {
    ...shared,
    correction: "Gifts can be returned.",
    applies_to: asked,
  });
  await loop.markUnrelated(await ask("Are zebra cars insured?", ana));
  await loop.markUnrelated(await ask("Are boats insured?", bo));
}

describe.each(STORES)("erasing a user on %s", (kind) => {
  test("removes all that is theirs, and leaves what is shared or another's", async () => {
    const database = await newDatabase(kind);
    const loop: any = openLocal(database);
    const other: any = database ? openLocal(database) : loop;
    await fill(loop);
    expect(await other.search("My zebra balance?")).toHaveLength(1);
    expect(await loop.eraseUser(ana.user_id)).toEqual({
      turns: 7,
      merged_turns: 2,
      memories: 1,
      shared_memories: 2,
      wordings: 1,
      marks: 1,
      changes: 8,
    });

    const [turns, memories, history] = [
      await other.pendingTurns(),
      await other.listMemories(),
      await other.history(),
    ];
    expect(JSON.stringify([turns, memories, history])).not.toMatch(THEIRS);
    if (database) expect(await dump(database)).not.toMatch(THEIRS);
    expect(turns).toMatchObject([
      { question: "What is the fee?", agent_response: "Five.", ...bo, count: 1 },
      { question: "When do you open?", agent_response: "At 8.", ...bo, count: 1 },
    ]);
    expect(turns[0].signals).toEqual({});
    expect(memories).toMatchObject([
      { fact: "Gifts can be returned." },
      {
        fact: "Parcels are insured.",
        question: "Are parcels insured?",
        wordings: ["Is there cover for damage?"],
      },
    ]);
    expect([
      await other.search("My zebra balance?"),
      await other.search("Can gifts be returned?"),
    ]).toMatchObject([[], [{ fact: "Gifts can be returned." }]]);

    expect(history.map(({ action }) => action)).toEqual(["unrelated", "attached"]);
    for (const { change_id } of history) await loop.undo(change_id);
    expect(JSON.stringify(await loop.listMemories())).not.toMatch(THEIRS);
    expect(Object.values(await loop.eraseUser(ana.user_id))).toEqual([0, 0, 0, 0, 0, 0, 0]);
    await expect(loop.eraseUser("")).rejects.toMatchObject({ status: 422 });
  });

  async function open() {
    const loop: any = openLocal(await newDatabase(kind));
    const ask = async (question, user_id, { answer = "No idea.", ...options }: any = {}) =>
      (await loop.logTurn(question, answer, { user_id, ...options })).turn_id;
    const share = async (turn_id, more?) =>
      (await loop.correct(turn_id, { correction: "Yes.", user_id: null, ...more })).memory_id;
    const everything = async () => JSON.stringify([await loop.listMemories(), await loop.history()]);
    return { loop, ask, share, everything };
  }

  test("finds their words after a reviewer has edited around them", async () => {
    const { loop, ask, share, everything } = await open();
    const after = (earlier) => ({ metadata: { follows: [earlier] } });
    const reworded = await share(await ask("How much?", "ana", after("Can you ship my zebra?")));
    await loop.updateMemory(reworded, { question: "What does shipping cost?" });
    const replaced = await share(await ask("How long?", "ana", after("Can you wrap my zebra?")));
    await share(await ask("How long?", "bo", after("Can you wrap a book?")), { replaces: replaced });
    const tidied = await share(await ask("is my zebra insured", "ana"));
    await loop.updateMemory(tidied, { question: "Is my zebra insured?", applies_to: "IS MY ZEBRA INSURED?" });
    await loop.attach(await ask("Zebra cover?", "ana"), reworded);
    for (const wordings of [[], ["Zebra cover?"]]) await loop.updateMemory(reworded, { wordings });

    await loop.eraseUser("ana");
    expect(await everything()).not.toMatch(THEIRS);
    expect((await loop.listMemories()).map(({ question }) => question)).toEqual([
      "Yes.",
      "Can you wrap a book?\nHow long?",
      "What does shipping cost?",
    ]);
  });

  test("leaves a reviewer's question that they only repeated", async () => {
    const { loop, ask, share } = await open();
    const question = "Can I take the tablets with food?";
    const { memory_id } = await loop.annotate(annotation(question, "No."));
    await loop.updateMemory(memory_id, { applies_to: question });
    await share(await ask(question, "ana", { answer: "No, Zebra." }));
    await loop.eraseUser("ana");
    expect(await loop.listMemories()).toMatchObject([
      { question, applies_to: question, fact: "Yes.", agent_response: "(erased)" },
    ]);
  });

  test("leaves words that another user asked too, until that one is erased", async () => {
    const { loop, ask, share, everything } = await open();
    const [question, wording, near] = ["Is a zebra insured?", "Zebra cover?", "Is a zebra car insured?"];
    const askBoth = (text) => ask(text, "ana").then(() => ask(text, "bo"));
    const id = await share(await askBoth(question), { applies_to: question });
    for (const user of ["ana", "bo"]) await loop.attach(await ask(wording, user), id);
    await loop.markUnrelated(await askBoth(near));

    expect(await loop.eraseUser("ana")).toMatchObject({ wordings: 0, marks: 0 });
    expect(await loop.listMemories()).toMatchObject([
      { question, applies_to: question, wordings: [wording] },
    ]);
    expect(await loop.search(near)).toEqual([]);
    expect(await loop.eraseUser("bo")).toMatchObject({ wordings: 1, marks: 1 });
    expect(await everything()).not.toMatch(THEIRS);
  });

  test("can follow another's, whose wording stood in for a question that a second memory has", async () => {
    const { loop, ask, share, everything } = await open();
    const id = await share(await ask("Is it insured?", "ana"));
    await loop.attach(await ask("Zebra cover?", "bo"), id);
    await share(await ask("Zebra cover?", "bo"));
    await loop.eraseUser("ana");
    await loop.eraseUser("bo");
    expect(await everything()).not.toMatch(THEIRS);
    expect(await loop.listMemories()).toHaveLength(2);
  });

  test("leaves the others their own answers, however long and alike", async () => {
    const { loop, ask } = await open();
    const opening = "Thank you for asking. ".repeat(10);
    const answers = { ana: "Zebra", bo: "Five.", cy: "Six.", di: "7".repeat(3_000), ed: "8".repeat(20_000) };
    for (const [user, text] of Object.entries(answers))
      await ask("The fee?", user, { answer: opening + text });
    const [before] = await loop.pendingTurns();
    await loop.eraseUser("ana");
    const [after] = await loop.pendingTurns();
    expect([after.count, after.answers]).toEqual([4, before.answers.slice(1)]);
  });
});

test("erase-user says what it removed, vectors included", async () => {
  const database = await newDatabase("sqlite");
  const loop = openLocal(database, { embeddings });
  await loop.annotate(annotation("Zebra balance?", "12", { user_id: "zebra" }));
  await loop.annotate(annotation("Opening hours?", "At 9."));
  // The vectors of the sixteen unrelated sentences are stored first.
  await expect.poll(() => countRows(database, "vectors")).toBe(16 + 2);
  await loop.close();
  const before = await countRows(database, "vectors");
  const erase = (place) => startCommand(["erase-user", "zebra", "--database", place]).ended;
  expect(await Promise.all([erase(database), erase(`${database}.typo`)])).toMatchObject([
    { code: 0, stdout: expect.stringMatching(/ memories: 1\n[\s\S]*history: 1\n/) },
    { code: 1, stderr: expect.stringContaining("There is no database") },
  ]);
  expect([await countRows(database, "vectors"), THEIRS.test(await dump(database))]).toEqual([
    before - 1,
    false,
  ]);
});

test("a mark that was undone leaves no vector for an erasure to miss", async () => {
  holdDeadlines();
  const database = await newDatabase("sqlite");
  const loop: any = openLocal(database, { embeddings, onError() {} });
  const vectors = () => loop.search("hours").then(() => countRows(database, "vectors"));
  await loop.annotate(annotation("Opening hours?", "At 9."));
  await expect.poll(vectors).toBe(16 + 1);
  const before = await vectors();
  const { change_id } = await loop.markUnrelated((await loop.logTurn("Zebra hours?", "No.", ana)).turn_id);
  await expect.poll(vectors).toBe(before + 1);
  await loop.undo(change_id);
  await loop.eraseUser(ana.user_id);
  expect(await vectors()).toBe(before);
});
