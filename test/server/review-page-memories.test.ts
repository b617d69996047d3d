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

    await click("Corrections");
    await click("Add a correction");
    await page.getByLabel("Correction", { exact: true }).fill("Six.");
    await page.getByLabel("Question it answers").fill("What is your monthly fee?");
    expect(await violations()).toEqual([]);
    await press("Control+Enter");
    await sees(
      ".fact",
      /^Six\.[\s\S]*1 other way to ask[\s\S]*expired[\s\S]*Used 2 times.*written by support/,
    );
    for (const [label, value, shown] of [
      ["Sort", "uses", /^Five\.\nAt nine\.\nSix\.$/],
      ["Sort", "complaints", /^At nine\./],
      ["Sort", "oldest", /^Five\./],
      ["Show", "Failed the last check", /^Five\.$/],
      ["Show", "Pairs that may disagree", /^Six\.\nFive\.$/],
    ]) {
      await page.getByLabel(label).selectOption(value);
      await sees(".fact > p", shown);
    }
    await sees(".pair", /the assistant ignored it/);
    await click("Overview");
    await sees(
      "main",
      /1 of 3 answers \(33\.3%\) given with a correction\.[\s\S]*with a correction: 1\s+Thumbs-downs without one: 0/,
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
    await click("Corrections");
    for (const name of ["Edit", "Save correction", "Edit"]) await click(name);
    expect(await store.history()).toHaveLength(2);
    await page.getByLabel("Correction", { exact: true }).fill("Six.");
    await page.getByLabel("Expires on").fill("2099-01-31");
    await store.updateMemory(id, { fact: "Seven.", tags: ["fees"] });
    await press("Control+Enter");
    await sees("[role=alert]", /theirs\s+Seven\.[\s\S]*yours\s+Six\./);
    await click("Save correction");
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
      /Correction\s+Seven\.\s+Six\.\s+Expires\s+Jan 31, 2099[\s\S]*Correction\s+Five\.\s+Seven\.\s+Tags\s+fees/,
    );
  });

  test("a half-written correction or edit outlives another view and a reload", async () => {
    const { page, click, sees } = await open((_, store) => store.annotate(annotation("Fee?", "Five.")));
    const fields = page.getByLabel("Correction", { exact: true });
    for (const name of ["Corrections", "Edit"]) await click(name);
    await fields.fill("Six, from");
    await click("Add a correction");
    await fields.first().fill("We open at");
    for (const name of ["History", "Corrections"]) await click(name);
    await page.reload();
    await expect
      .poll(() => fields.evaluateAll((all) => all.map(({ value }) => value)))
      .toEqual(["We open at", "Six, from"]);
    for (const _ of ["new", "edit"]) await click("Discard changes");
    await sees(".fact", /^Five\./);
  });

  test("the overview calls a figure missing where a zero would read as success", async () => {
    const { store, page, click, sees } = await open();
    await click("Overview");
    await sees("main", /No answers have arrived/);
    await store.logTurn("Fee?", "Four.");
    await page.reload();
    await sees("main", /No answer has been given with a correction yet/);
    const { memory_id } = await store.annotate(annotation("Fee?", "Five."));
    await store.logTurn("The fee?", "Five.", { metadata: { memory_ids: [memory_id] } });
    await page.reload();
    await sees("main", /No thumbs-down has arrived.*nothing to compare/);
  });
});
