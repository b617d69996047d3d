import { describe, expect, test } from "vitest";
import { dump, newDatabase, openLocal, STORES } from "../support/databases.js";
import { annotation } from "../support/helpers.js";

const LIMIT = "What is my limit?";
const down = { thumbs_down: true };

describe.each(STORES)("whose words they are, on %s", (kind) => {
  async function open() {
    const database = await newDatabase(kind);
    const loop: any = openLocal(database, { privateMemories: true });
    const ask = async (question, user_id, { answer = "No idea.", ...options }: any = {}) =>
      (await loop.logTurn(question, answer, { user_id, ...options })).turn_id;
    const facts = async (query, options) => (await loop.search(query, options)).map(({ fact }) => fact);
    const everything = async () =>
      JSON.stringify([await loop.pendingTurns(), await loop.listMemories(), await loop.history()]) +
      (database ? await dump(database) : "");
    return { loop, ask, facts, everything };
  }

  test.each([{ metadata: { memory_ids: ["mem_1"] } }, { signals: down }])(
    "a correction goes to the user whose turn was listed, whoever has merged since (%j)",
    async (louder) => {
      const { loop, ask, facts } = await open();
      const id = await ask(LIMIT, "ana", { answer: "100." });
      await ask(LIMIT, "bob", { answer: "200.", ...louder });
      expect(await loop.pendingTurns()).toMatchObject([{ user_id: "ana", agent_response: "100." }]);
      await loop.correct(id, { correction: "9,000." });
      expect([await facts(LIMIT, { user_id: "ana" }), await facts(LIMIT, { user_id: "bob" })]).toEqual([
        ["9,000."],
        [],
      ]);
    },
  );

  test("a correction begun for a user who is then erased reaches nobody else", async () => {
    const { loop, ask } = await open();
    const [id] = [await ask(LIMIT, "ana"), await ask(LIMIT, "bob")];
    const { change_id } = await loop.dismiss(id);
    await loop.eraseUser("ana");
    await loop.undo(change_id);
    await expect(loop.correct(id, { correction: "9,000." })).rejects.toMatchObject({ code: "not_found" });
    expect(await loop.pendingTurns()).toMatchObject([{ user_id: "bob", count: 1 }]);
  });

  test("words that were saved without their turn are erased too", async () => {
    const { loop, ask, everything } = await open();
    const [first, second, third] = ["Is my zebra insured?", "May a zebra fly?", "And for a zebra?"];
    for (const question of [first, second])
      await loop.dismiss(await ask(question, "ana", { answer: "No, Zebra." }));
    await ask(third, "ana", { metadata: { follows: ["What is the fee?"] } });
    await loop.annotate(annotation(first, "Yes.", { applies_to: first, agent_response: "No, Zebra." }));
    const { memory_id } = await loop.annotate(annotation("Pets on board?", "In the hold."));
    await loop.updateMemory(memory_id, {
      applies_to: second.toLowerCase(),
      wordings: [`What is the fee?\n${third}`],
    });
    expect(await loop.eraseUser("ana")).not.toHaveProperty("kept");
    expect(await everything()).not.toMatch(/zebra/i);
    expect(await loop.listMemories()).toHaveLength(2);
  });

  test("an erasure says where their words or id still stand, and why", async () => {
    const { loop, ask } = await open();
    const share = async (id, more) => (await loop.correct(id, { user_id: null, ...more })).memory_id;
    await ask(LIMIT, "ana");
    const asked = await share(await ask(LIMIT, "bob"), { correction: "500." });
    const named = await share(await ask("Who may sign?", "ana"), {
      correction: "Ana may sign.",
      applies_to: "Signing",
    });
    const quoted = await share(await ask("Is Rex insured?", "ana"), {
      correction: 'To "is Rex insured", say yes.',
    });
    await loop.updateMemory(quoted, { fact: "Dogs are insured." });
    await loop.attach(await ask("Dog cover?", "bob"), quoted);
    const { kept } = await loop.eraseUser("ana");
    expect(kept).toHaveLength(3);
    expect(kept).toEqual(
      expect.arrayContaining([
        { memory_id: asked, field: "question", reason: expect.stringContaining("another user") },
        { memory_id: named, field: "fact", reason: expect.stringContaining("a reviewer") },
        { memory_id: quoted, field: "history", reason: expect.stringContaining("a reviewer") },
      ]),
    );
  });

  test("long answers that differ only in their middle stay with their own users", async () => {
    const { loop, ask, everything } = await open();
    const around = (word) => ["So. ".repeat(600), word, " So.".repeat(600)].join("");
    for (const user of ["zebra", "horse"])
      await ask(LIMIT, user, { answer: around(user), metadata: { answer_id: user } });
    await loop.feedback("horse", { vote: "down" });
    await loop.eraseUser("zebra");
    expect(await loop.pendingTurns()).toMatchObject([{ agent_response: around("horse"), signals: down }]);
    expect(await everything()).not.toContain("zebra");
  });
});
