import { describe, expect, test } from "vitest";
import { countRows, dump, newDatabase, openLocal, STORES } from "../support/databases.js";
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
});

test("erase-user says what it removed, vectors included", async () => {
  const database = await newDatabase("sqlite");
  const loop = openLocal(database, { embeddings });
  await loop.annotate(annotation("Zebra balance?", "12", { user_id: "zebra" }));
  await loop.annotate(annotation("Opening hours?", "At 9."));
  await expect.poll(() => countRows(database, "vectors")).toBeGreaterThanOrEqual(2);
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
