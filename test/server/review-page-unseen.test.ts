import { describe, expect, test } from "vitest";
import { annotation, range } from "../support/helpers.js";
import { hasBrowser, PHONE, useBrowser } from "./review-browser.js";
import { logAll } from "./review-traffic.js";

/** One question with its commas in 24 ways: too different to merge, and the same however likeness is measured. */
const CARD = range(24).map((commas) =>
  "When will my replacement debit card arrive?"
    .split(" ")
    .map((word, place) => ((commas >> place) & 1 ? `${word},` : word))
    .join(" "),
);
const OTHERS = ["Where is the lift?", "Do you sell stamps?", "Are dogs allowed?"];

const pendingIn = async (store) => (await store.pendingTurns()).map(({ question }) => question).sort();

describe.skipIf(!hasBrowser)("nothing unseen is decided", () => {
  const open = useBrowser();

  test("a question is ticked only once it has been on screen, whatever key is pressed", async () => {
    const { store, page, sees, press, click, ticked, textOf } = await open((_, store) => logAll(store, CARD));
    await expect.poll(ticked).not.toEqual([]);
    const last = page.locator(".ticks input").last();
    await press("o");
    expect(await last.isChecked()).toBe(false);
    await page.locator(".ticks li").last().scrollIntoViewIfNeeded();
    await expect.poll(() => last.isChecked()).toBe(true);

    await page.reload();
    await expect.poll(ticked).not.toEqual([]);
    for (const name of ["Untick all", "Tick all so far"]) await click(name);
    expect(await last.isChecked()).toBe(false);
    const decided = [await textOf("article h2"), ...(await ticked())];
    await press("a");
    await sees("output", `Approved, ${decided.length} questions`);
    expect(await pendingIn(store)).toEqual(CARD.filter((question) => !decided.includes(question)).sort());
  });

  test("unticking outlives another view, another group and a reload, and is not asked about again", async () => {
    const { store, page, sees, press, click, ticked, correction, settled, textOf } = await open((_, store) =>
      logAll(store, [...CARD.slice(0, 5), ...OTHERS]),
    );
    await expect.poll(ticked).toHaveLength(4);
    const first = await textOf("article h2");
    const [one, two, ...kept] = await ticked();
    for (const question of [one, two]) await page.getByRole("checkbox", { name: question }).uncheck();
    await correction.fill("A new card takes five days.");
    for (const name of ["Corrections", "To review"]) await click(name);
    await settled();
    await press("j");
    await sees("article h2", OTHERS[0]);
    await sees(".turns", /Your draft/);
    await press("k");
    await sees("article h2", first);
    await page.reload();
    await expect.poll(ticked).toEqual(kept);

    await store.logTurn("My replacement debit card: when will it arrive in Spain?", "Soon.");
    await click("Save correction for 3 questions");
    await sees("h2", /Does it answer these too/);
    expect(await textOf(".ticks .tick > .text")).toMatch(/^My replacement debit card[^\n]*$/);
    expect((await store.listMemories())[0].wordings).toEqual(kept);
  });

  test.each([
    ["Approve 2 answers", "a"],
    ["Dismiss 2 questions", "d"],
  ])("%s leaves the ticked questions that have another answer or a complaint", async (label, key) => {
    const { store, sees, press, ticked } = await open(async (_, store) => {
      await store.logTurn(CARD[0], "Five days.", { signals: { thumbs_down: true, refusal: true } });
      await store.logTurn(CARD[1], "Five days.");
      await store.logTurn(CARD[2], "Never.");
      await store.logTurn(CARD[3], "Five days.", { signals: { thumbs_down: true } });
      for (const answer of ["Five days.", "A year."]) await store.logTurn(CARD[4], answer);
    });
    await expect.poll(ticked).toHaveLength(4);
    await sees(".ticks", /A year\./);
    await sees(".actions", label);
    await press(key);
    await expect.poll(() => pendingIn(store)).toEqual(CARD.slice(2, 5).sort());
  });

  test("an answer that a tick takes along is shown whole, where it differs only at its end", async () => {
    const opening =
      "Thank you for asking. We post every new card from our office on the day that it is ordered.";
    const { page, ticked } = await open(async (_, store) => {
      await store.logTurn(CARD[0], `${opening} It is free.`, { signals: { thumbs_down: true } });
      await store.logTurn(CARD[1], `${opening} It costs 25 euros.`);
    });
    await expect.poll(ticked).toEqual([CARD[1]]);
    const answer = page.locator(".ticks").getByText("It costs 25 euros.");
    expect(await answer.evaluate(({ scrollWidth, clientWidth }) => scrollWidth - clientWidth)).toBe(0);
  });

  test("finishing a group that has sunk down the list leads back to the top", async () => {
    const { sees, press, settled } = await open(async (_, store) => {
      await store.logTurn(CARD[0], "Five days.", { signals: { thumbs_down: true, refusal: true } });
      await logAll(store, OTHERS, { signals: { thumbs_down: true } });
      await store.logTurn(CARD[1], "Never.");
      await store.logTurn("Is there a car park?", "No.");
    });
    await settled();
    await press("a");
    await sees("article h2", CARD[1]);
    await sees(".turns li:nth-child(4) [aria-current=true]", /debit card/);
    await settled();
    await press("a");
    await sees("article h2", OTHERS[0]);
  });

  test("a verdict first brings an answer into sight that was below the fold", async () => {
    const { store, page, sees, press, settled } = await open(async (_, store) => {
      for (const n of range(8)) await store.logTurn("Fee?", `Answer ${n}.\n\nMore.\n\nAnd more.`);
    });
    await settled();
    await press("a");
    await sees("output", /there was more to read/);
    expect(await store.history()).toEqual([]);
    expect(await page.locator(".turn").evaluate(({ scrollTop }) => scrollTop)).toBeGreaterThan(0);
    await expect.poll(() => press("a").then(() => pendingIn(store))).toEqual([]);
  });

  test("undo brings each group back with its questions and its ticks", async () => {
    const { page, sees, press, ticked, settled, textOf } = await open((_, store) =>
      logAll(store, [...CARD.slice(0, 5), ...OTHERS]),
    );
    await expect.poll(ticked).toHaveLength(4);
    await page.getByRole("checkbox").first().uncheck();
    const look = async () => [
      await textOf("article h2"),
      await textOf(".ticks"),
      await ticked(),
      await textOf(".turns"),
    ];
    const before = await look();
    await press("a");
    await sees(".filters", /4 to review/);
    await settled();
    await press("d");
    await sees(".filters", /3 to review/);
    for (const key of ["u", "u"]) await press(key);
    await expect.poll(look).toEqual(before);
  });

  test("no key or button closes a question over a draft without asking", async () => {
    const { store, page, sees, press, click, correction, settled, violations } = await open(
      async (_, store) => {
        const { memory_id } = await store.annotate(annotation("How long do refunds take?", "7 days."));
        await store.logTurn("How long do repairs take?", "7 days.", {
          metadata: { memory_ids: [memory_id] },
        });
      },
    );
    await sees("article", /Unrelated: close this question/);
    await settled();
    await correction.fill("Repairs take a month.");
    expect(await page.getByRole("button", { name: /Unrelated|Approve|Dismiss/ }).count()).toBe(0);
    for (const key of ["a", "d", "x", "f"]) {
      for (const pressed of ["Escape", key]) await press(pressed);
      await sees("dialog[open]", /not saved/);
      await press("Enter");
    }
    await click("Use it for this question");
    expect([await store.history(), await violations()]).toMatchObject([[{ action: "annotated" }], []]);
    await click("Go on without saving");
    await sees("main", /Nothing to review/);
    await click("Undo");
    expect(await correction.inputValue()).toBe("Repairs take a month.");
  });

  test("a question with a draft is not ticked under another, and leads its group next time", async () => {
    const { store, page, sees, ticked, correction, server } = await open((_, store) =>
      logAll(store, [CARD[0]]),
    );
    await correction.fill("Five days.");
    const { turn_id } = await store.logTurn(CARD[1], "No.", { signals: { thumbs_down: true } });
    await logAll(store, [CARD[2]]);
    await page.goto(`${server.url}/#turn=${turn_id}`);
    await page.reload();
    await sees(".ticks", /Your draft/);
    await expect.poll(ticked).toEqual([CARD[2]]);
    await page.goto(server.url);
    await sees("article h2", CARD[0]);
    expect(await correction.inputValue()).toBe("Five days.");
  });

  test("a reviewer who opens the page again starts at the top, and not behind their own claim", async () => {
    const { page, server, sees, settled, textOf } = await open((_, store) => logAll(store, OTHERS));
    await settled();
    await page.evaluate(() => sessionStorage.clear());
    await page.goto(server.url);
    await sees("article h2", OTHERS[0]);
    expect(await textOf("main")).not.toMatch(/has (it|this) open/);
  });

  test("on a phone the correction field is in sight under any answer, and hasty taps decide once", async () => {
    const { store, page, sees, correction, settled, freeze } = await open(
      async (_, store) => {
        for (const question of OTHERS) await store.logTurn(question, "A long answer. ".repeat(300));
      },
      [],
      PHONE,
    );
    await settled();
    const field = await correction.boundingBox();
    expect(field.y + field.height).toBeLessThan(PHONE.viewport.height);
    const { x, y } = await page.getByRole("button", { name: "Approve" }).boundingBox();
    await freeze();
    await page.touchscreen.tap(x + 20, y + 20);
    await page.waitForSelector(`article h2:text("${OTHERS[1]}")`);
    for (const pause of [450, 600, 300]) {
      await page.clock.runFor(pause);
      await page.touchscreen.tap(x + 25, y + 15);
    }
    await page.clock.resume();
    await settled();
    await page.clock.fastForward(1_000);
    await page.getByRole("button", { name: "Dismiss" }).tap();
    await sees("article h2", OTHERS[2]);
    expect((await store.history()).map(({ action }) => action)).toEqual(["dismissed", "approved"]);
  });
});
