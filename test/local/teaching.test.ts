import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { newDatabase, openLocal, STORES } from "../support/databases.js";
import { annotation, range, scratch } from "../support/helpers.js";
import { startCommand } from "../support/processes.js";

const REFUND = "How long does a refund take?";
const REWORDED = "When is my money back?";

describe.each(STORES)("review teaches the loop on %s", (kind) => {
  async function open() {
    const loop: any = openLocal(await newDatabase(kind));
    const { memory_id } = await loop.annotate(annotation(REFUND, "7 days.", { tags: ["shop"] }));
    const ask = async (question, options?) => (await loop.logTurn(question, "No idea.", options)).turn_id;
    const facts = async (query) => (await loop.search(query)).map(({ fact }) => fact);
    const memory = async () => (await loop.listMemories()).find(({ id }) => id === memory_id);
    return { loop, memory_id, ask, facts, memory };
  }

  test("an attached wording is found, is never shown to a model, and can be undone after later ones", async () => {
    const { loop, memory_id, ask, facts, memory } = await open();
    expect(await facts(REWORDED)).toEqual([]);
    const turn_id = await ask(REWORDED, { user_id: "ana" });
    await expect(loop.attach(turn_id, "mem_0")).rejects.toMatchObject({ code: "not_found" });
    const first = await loop.attach(turn_id, memory_id);
    expect(first).toMatchObject({ action: "attached", turn_id, memory_id });
    expect([await facts(REWORDED), await loop.pendingTurns()]).toEqual([["7 days."], []]);
    expect(JSON.stringify(await loop.search(REWORDED))).not.toContain("money");
    expect(JSON.stringify([await memory(), await loop.history()])).not.toContain('"ana"');

    await loop.attach(await ask("Reimbursement delay?"), memory_id);
    await loop.attach(await ask(REFUND.toUpperCase()), memory_id);
    await loop.undo(first.change_id);
    expect(await memory()).toMatchObject({ wordings: ["Reimbursement delay?"] });
    expect([await facts(REWORDED), await loop.pendingTurns()]).toMatchObject([[], [{ turn_id }]]);
  });

  test("a marked question stops drawing a fact, until it is undone or corrected", async () => {
    const { loop, ask, facts } = await open();
    const near = "How long does a refund voucher last?";
    expect(await facts(near)).toEqual(["7 days."]);
    const { change_id, action } = await loop.markUnrelated(await ask(near));
    expect([action, await facts(near), await facts(REFUND), await loop.pendingTurns()]).toEqual([
      "unrelated",
      [],
      ["7 days."],
      [],
    ]);
    await loop.undo(change_id);
    expect(await facts(near)).toEqual(["7 days."]);
    await loop.markUnrelated(await ask(near));
    await loop.correct(await ask(near), { correction: "A year." });
    expect(await facts(near)).toEqual(["A year."]);
  });

  test("a mark under one tag leaves another tag's memories alone", async () => {
    const { loop, ask } = await open();
    await loop.annotate(annotation(REFUND, "30 days.", { tags: ["bank"] }));
    const near = "How long does a refund voucher last?";
    await loop.markUnrelated(await ask(near, { tags: ["shop"] }));
    const found = await Promise.all(["shop", "bank"].map((tag) => loop.search(near, { tags: [tag] })));
    expect(found).toMatchObject([[], [{ fact: "30 days." }]]);
  });

  test("a correction on a reworded question replaces the old fact in one step", async () => {
    const { loop, memory_id, ask, facts, memory } = await open();
    await loop.updateMemory(memory_id, {
      wordings: ["Reimbursement delay?"],
      applies_to: "Refund time",
      expires_at: "2020-01-01",
    });
    const before = await memory();
    const turn_id = await ask(REWORDED, { user_id: "ana", tags: ["chat"] });
    const reply = await loop.correct(turn_id, { correction: "14 days.", replaces: memory_id });
    expect(reply).toMatchObject({ memory_id, status: "updated_existing" });
    const { user_id, expires_at, ...after } = await memory();
    expect([user_id, expires_at]).toEqual([undefined, undefined]);
    expect(after).toMatchObject({
      question: REFUND,
      applies_to: "Refund time",
      tags: ["shop"],
      wordings: ["Reimbursement delay?", REWORDED],
    });
    for (const query of [REFUND, REWORDED, "reimbursement delay"])
      expect(await facts(query)).toEqual(["14 days."]);
    await loop.undo(reply.change_id);
    expect(await loop.listMemories()).toEqual([before]);
  });

  test("only a reviewer's words become applies_to, and a new fact for the same question keeps them", async () => {
    const { loop, memory_id, ask, memory } = await open();
    await loop.correct(await ask("Is Ana's parcel insured?"), { correction: "Yes." });
    await loop.correct(await ask("Can Ana pay by card?"), {
      correction: "No.",
      applies_to: "Can I pay by card?",
    });
    expect((await loop.listMemories()).map(({ applies_to }) => applies_to)).toEqual([
      "Can I pay by card?",
      undefined,
      undefined,
    ]);
    expect(await loop.search("pay by card")).toMatchObject([{ applies_to: "Can I pay by card?" }]);

    await loop.updateMemory(memory_id, { applies_to: "Refund time", wordings: [REWORDED, REWORDED] });
    await loop.annotate(annotation(REFUND, "14 days.", { tags: ["shop"] }));
    expect(await memory()).toMatchObject({
      fact: "14 days.",
      applies_to: "Refund time",
      wordings: [REWORDED],
    });
    await loop.updateMemory(memory_id, { applies_to: null, wordings: [] });
    expect([(await memory()).applies_to, (await memory()).wordings]).toEqual([undefined, []]);
  });

  test("an annotation can say what it applies to, and when it expires", async () => {
    const { loop, facts, memory } = await open();
    const more = { tags: ["shop"], applies_to: "Refund time" };
    await loop.annotate(annotation(REFUND, "14 days.", { ...more, expires_at: "2126-01-01" }));
    expect(await memory()).toMatchObject({ ...more, expires_at: "2126-01-01T00:00:00.000Z" });
    await loop.annotate(annotation(REFUND, "14 days.", { ...more, expires_at: "2020-01-01" }));
    expect(await facts(REFUND)).toEqual([]);
  });

  test("an expired memory is kept but not found, and a bad edit is refused", async () => {
    const { loop, memory_id, facts, memory } = await open();
    await loop.updateMemory(memory_id, { expires_at: "2020-01-01T01:00:00+01:00" });
    expect([await facts(REFUND), (await memory()).expires_at]).toEqual([[], "2020-01-01T00:00:00.000Z"]);
    await loop.updateMemory(memory_id, { expires_at: null });
    expect(await facts(REFUND)).toEqual(["7 days."]);
    for (const edit of [
      { expires_at: "soon" },
      { expires_at: "2026-02-30" },
      { wordings: [" "] },
      { wordings: range(51).map(String) },
    ]) {
      await expect(loop.updateMemory(memory_id, edit)).rejects.toMatchObject({
        status: 422,
        message: expect.stringContaining(Object.keys(edit)[0]),
      });
    }
  });

  test("the oldest wording makes room for a new one, and comes back on undo", async () => {
    const { loop, memory_id, ask, memory } = await open();
    const wordings = range(50).map((n) => `wording ${n}`);
    await loop.updateMemory(memory_id, { wordings });
    const { change_id } = await loop.attach(await ask(REWORDED), memory_id);
    expect((await memory()).wordings).toEqual([...wordings.slice(1), REWORDED]);
    await loop.undo(change_id);
    expect((await memory()).wordings).toEqual(wordings);
  });

  test("one follow-up in two conversations is two turns and two facts, each found in its own", async () => {
    const { loop, ask, facts } = await open();
    const followUp = "How much does it cost?";
    const subjects = ["Do you have gift wrapping?", "Do you deliver pianos?"];
    const ids: string[] = [];
    for (const subject of [...subjects, subjects[0]])
      ids.push(await ask(followUp, { metadata: { follows: [subject] } }));
    expect((await loop.pendingTurns()).map(({ count }) => count)).toEqual([2, 1]);
    await loop.correct(ids[0], { correction: "3 euros." });
    await loop.correct(ids[1], { correction: "200 euros." });
    expect(await facts(`${subjects[0]}\n${followUp}`)).toEqual(["3 euros."]);
    expect(await facts(`${subjects[1]}\n${followUp}`)).toEqual(["200 euros."]);
  });
});

test("a fact of format 2 keeps the time that it was written, whatever was attached to it since", async () => {
  const database = join(scratch(), "loop.db");
  cpSync("test/fixtures/format-2/loop.db", database);
  const history: any[] = await openLocal(database).history();
  const { memory_id } = history.find(({ action }) => action === "attached");
  const { after } = history.find((change) => change.memory_id === memory_id && change.action === "corrected");
  const file = join(scratch(), "all.jsonl");
  await startCommand(["export", file, "--database", database]).ended;
  const rows = readFileSync(file, "utf8").trim().split("\n");
  const { written_at, updated_at } = rows.map((row) => JSON.parse(row)).find(({ id }) => id === memory_id);
  expect([written_at, updated_at > written_at]).toEqual([after.updated_at, true]);
});
