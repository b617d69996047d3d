import { describe, expect, test } from "vitest";
import { Engine } from "../../src/local/engine.js";
import { annotation } from "../support/helpers.js";
import { hasBrowser, useBrowser } from "./review-browser.js";

describe.skipIf(!hasBrowser)("looking after the memories", () => {
  const open = useBrowser();

  test("they are added, sorted, filtered by their last check, and paired when they look alike", async () => {
    const { server, store, page, sees, click, press, violations } = await open(async (_, store) => {
      const fee = await store.annotate(
        annotation("What is the monthly fee?", "Five.", { reviewer: "support" }),
      );
      const hours = await store.annotate(annotation("When do you open?", "At nine."));
      await store.updateMemory(hours.memory_id, { expires_at: "2020-01-01", wordings: ["Opening hours?"] });
      for (const [{ memory_id }, user_id, thumbs_down] of [
        [fee, "a", false],
        [fee, "b", false],
        [hours, "c", true],
      ])
        await store.logTurn("q", "a", {
          user_id,
          signals: { thumbs_down },
          metadata: { memory_ids: [memory_id], run_id: user_id },
        });
    });
    const [, fee] = await store.listMemories();
    const engine = new Engine({ database: server.database });
    await engine.review.keepChecks(
      new Map([[fee.id, { outcome: "ignored", checked_at: fee.updated_at, version: fee.updated_at }]]),
    );
    await engine.close();

    await click("Memories");
    await click("Add a memory");
    await page.getByLabel("Fact").fill("Six.");
    await page.getByLabel("Question it answers").fill("What is your monthly fee?");
    expect(await violations()).toEqual([]);
    await press("Control+Enter");
    await sees(".fact", /^Six\.[\s\S]*expired[\s\S]*1 wording[\s\S]*Used 2 times.*written by support/);
    for (const [label, value, shown] of [
      ["Sort", "uses", /^Five\.\nAt nine\.\nSix\.$/],
      ["Sort", "complaints", /^At nine\./],
      ["Sort", "oldest", /^Five\./],
      ["Show", "Check: any failure", /^Five\.$/],
      ["Show", "Look-alike pairs", /^Six\.\nFive\.$/],
    ]) {
      await page.getByLabel(label).selectOption(value);
      await sees(".fact > p", shown);
    }
    await sees(".pair", /check: ignored/);
    await click("Overview");
    await sees(
      "main",
      /Had a correction: 100%[\s\S]*Complaints with a correction: 1\s+Complaints without one: 0/,
    );
  });

  test("an edit conflict shows both texts, history tells each field, and a double click deletes one", async () => {
    const { store, page, sees, click, press } = await open(async (_, store) => {
      for (const [question, fact] of [
        ["Open when?", "At nine."],
        ["Fee?", "Five."],
      ])
        await store.annotate(annotation(question, fact));
    });
    const [{ id }] = await store.listMemories();
    await click("Memories");
    for (const name of ["Edit", "Save", "Edit"]) await click(name);
    expect(await store.history()).toHaveLength(2);
    await page.getByLabel("Fact").fill("Six.");
    await page.getByLabel("Expires on").fill("2099-01-31");
    await store.updateMemory(id, { fact: "Seven.", tags: ["fees"] });
    await press("Control+Enter");
    await sees("[role=alert]", /theirs\s+Seven\.[\s\S]*yours\s+Six\./);
    await click("Save");
    await sees(".fact", /^Six\.[\s\S]*#fees[\s\S]*expires Jan 31, 2099/);

    await click("Delete");
    await sees("main", /1 found/);
    for (const act of ["down", "up"]) await page.mouse[act]({ clickCount: 2 });
    await click("Undo");
    await sees("output", /Undone\. Deleted: Six/);
    expect(await store.listMemories()).toHaveLength(2);
    await click("History");
    await sees(
      "main",
      /Fact\s+Seven\.\s+Six\.\s+Expires\s+Jan 31, 2099[\s\S]*Fact\s+Five\.\s+Seven\.\s+Tags\s+fees/,
    );
  });
});
