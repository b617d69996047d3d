import { describe, expect, test } from "vitest";
import { annotation } from "../support/helpers.js";
import { hasBrowser, PHONE, useBrowser } from "./review-browser.js";
import { logAll, SHOP_QUESTIONS } from "./review-traffic.js";

const MARKDOWN = `# Steps\n\n1. Open **Orders**\n2. Read [the guide](https://example.com/guide)\n
![tracker](https://example.com/pixel.png) [run](javascript:alert(1)) <img src=x onerror=alert(1)>\n
| plan | fee |\n|:--|--:|\n| Basic | 5 |\n\n${"More to read. ".repeat(200)}`;
const UNLIKE = [
  "Where is the lift?",
  "Do you sell stamps?",
  "Who owns this firm?",
  "Any jobs going?",
  "Are dogs allowed?",
];

describe.skipIf(!hasBrowser)("working through the queue", () => {
  const open = useBrowser();

  test("1,500 turns: groups, offers, one undo, the address, a colleague, a phone, and no axe violation", async () => {
    const { store, page, sees, textOf, press, click, ticked, settled, violations, openTab } = await open(
      async (_, store) => {
        await store.logTurn("Could I return the broken kayak?", MARKDOWN, { signals: { thumbs_down: true } });
        await logAll(store, SHOP_QUESTIONS);
      },
    );
    const isInSight = async (tab, name) => {
      const { y, height } = await tab.getByRole("button", { name }).first().boundingBox();
      return y >= 0 && y + height <= tab.viewportSize().height;
    };
    await sees(".filters", /1,500 to review, in \d+ groups/);
    await sees("article", /return the broken kayak[\s\S]*similar questions/);
    await click("Show the whole answer");
    expect([await isInSight(page, "Dismiss"), await violations()]).toEqual([true, []]);

    await page.locator(".ticks input").first().check();
    await click("Untick all");
    for (const place of [1, 2]) await page.locator(".ticks input").nth(place).check();
    const takenAlong = await ticked();
    await press("c");
    await page.keyboard.type("Broken kayaks are collected free of charge.");
    await press("Control+Enter");
    await sees("h2", /Does it answer these too/);
    await sees(".filters", /1,497 to review/);
    expect([await ticked(), await violations()]).toEqual([[], []]);
    for (const key of ["ArrowDown", "Space", "ArrowDown", "Space"]) await press(key);
    await expect.poll(() => page.locator(".ticks li").count()).toBeGreaterThan(10);
    await settled();
    const offered = await ticked();
    await press("Control+Enter");
    await sees(".filters", /1,495 to review/);
    expect((await store.listMemories())[0].wordings).toEqual([...takenAlong, ...offered]);
    await click("Undo");
    await sees(".filters", /1,497 to review/);
    await sees("article h2", offered[0]);

    await page.getByLabel("Search").fill("delivery weekend");
    await sees(".filters", /250 of 1,497 match/);
    await page.getByLabel("Search").fill("");
    await sees(".filters", /1,497 to review/);
    await page.locator(".turns button").nth(24).click();
    await press("j");
    await sees(".pager", /Page 2/);
    await settled();
    const place = await textOf("article h2");
    for (const [view, text] of [
      ["Corrections", /Broken kayaks/],
      ["History", /Corrected, 3 questions/],
      ["Overview", /Answers: 1,501/],
    ]) {
      await click(view);
      await sees("main", text);
      expect([view, await violations()]).toEqual([view, []]);
    }
    await click("To review");
    await page.reload();
    await sees(".pager", /Page 2/);
    await sees("article h2", place);

    await press("p");
    await sees(".pager", /Page 1/);
    await settled();
    const phone = await openTab({ ...PHONE, colorScheme: "dark" });
    await phone.settled();
    expect(await phone.textOf("article h2")).not.toBe(await textOf("article h2"));
    expect([
      await phone.page.locator(".turns").isVisible(),
      await isInSight(phone.page, "Help"),
      await isInSight(phone.page, "Dismiss"),
      await phone.page.evaluate(() => document.documentElement.scrollWidth),
      await phone.violations(),
    ]).toEqual([false, true, true, 375, []]);
    await phone.page.getByRole("button", { name: "Show the list" }).click();
    await phone.sees(".turns", /A colleague has it open/);
  });

  test("one gesture is one act, and typing is never a row of shortcuts", async () => {
    const { store, page, sees, press, settled, hold, freeze } = await open(async (_, store) => {
      for (const question of UNLIKE) await store.logTurn(question, "No.");
    });
    const actions = async () => (await store.history()).map(({ action }) => action).reverse();
    await page.locator("#correction").fill("By the stairs.");
    const saving = await hold("**/correct*");
    await press("Control+Enter");
    await page.keyboard.type("a dad and ");
    saving.release();
    await sees("article h2", UNLIKE[1]);
    await page.keyboard.type("a dud");
    expect([await page.locator("#correction").inputValue(), await actions()]).toEqual([
      "a dad and a dud",
      ["corrected"],
    ]);

    // The second click comes when the next turn is already there.
    await settled();
    await page.locator("#correction").clear();
    await page.getByRole("button", { name: "Approve" }).click();
    await sees("article h2", UNLIKE[2]);
    await settled();
    for (const act of ["down", "up"]) await page.mouse[act]({ clickCount: 2 });
    await freeze();
    await page.keyboard.type("bad data");
    await press("Escape");
    await press("d");
    await sees("article h2", UNLIKE[3]);
    await press("d");
    await page.clock.resume();
    await settled();
    await press("a");
    await sees("article h2", UNLIKE[4]);
    expect(await actions()).toEqual(["corrected", "approved", "dismissed", "approved"]);
  });

  test("one key attaches, replaces or says that none fits, and a memory is listed once", async () => {
    const { store, page, sees, press, settled } = await open(async (_, store) => {
      const { memory_id } = await store.annotate(annotation("How long do refunds take?", "7 days."));
      const metadata = { memory_ids: [memory_id] };
      for (const question of [
        "When is my money refunded?",
        "How long do repairs take?",
        "Refund waiting time?",
      ])
        await store.logTurn(question, "Soon.", { metadata });
    });
    for (const [question, key] of [
      [/money refunded/, "f"],
      [/repairs/, "x"],
      [/waiting time/, "r"],
    ]) {
      await sees("article h2", question);
      await sees(".fact", /7 days/);
      await settled();
      expect(await page.locator(".fact").count()).toBe(1);
      await press(key);
    }
    await page.locator("#correction").fill("14 days.");
    await page.getByLabel("Question it answers").fill("When is a refund paid?");
    await press("Control+Enter");
    await sees("main", /Nothing to review/);
    expect(await store.listMemories()).toMatchObject([
      {
        fact: "14 days.",
        applies_to: "When is a refund paid?",
        wordings: ["When is my money refunded?", "Refund waiting time?"],
      },
    ]);
    expect(await store.search("How long do repairs take?")).toEqual([]);
  });

  test("a newer memory is the outlined one, and the keys work after a tick or a stray click", async () => {
    const { store, page, sees, press, click, settled } = await open(async (_, store) => {
      const { memory_id } = await store.annotate(annotation("Any offers on pianos?", "None."));
      const questions = SHOP_QUESTIONS.filter((question) => question.includes("broken piano")).slice(0, 6);
      await logAll(store, questions, { metadata: { memory_ids: [memory_id] } });
      await store.annotate(annotation("Returning a broken piano", "We collect it."));
    });
    await sees(".fact[aria-current=true]", /^We collect it/);
    await sees("article", /5 similar questions/);
    await page.locator("#correction").fill("Within 30 days.");
    await page.getByLabel("Question it answers").fill("Can a piano go back?");
    await click("Rewrite it");
    expect(await page.getByLabel("Question it answers").inputValue()).toBe("Can a piano go back?");

    await page.locator(".ticks input").first().check();
    for (const key of ["Escape", "g", "o", "Space", "ArrowDown", "Space"]) await press(key);
    await sees(".actions", /Save correction for 3 questions/);
    await store.logTurn("Piano broken on arrival, how to return?", "No idea.");
    await press("Control+Enter");
    await sees("h2", /Does it answer these too/);
    await settled();
    await page.getByText("Tick the questions that it answers").click();
    for (const key of ["ArrowDown", "Space"]) await press(key);
    await sees(".actions", /Use it for 1 question/);
    await press("Control+Enter");
    await expect.poll(() => store.pendingTurns()).toHaveLength(3);
  });

  test("a turn that a colleague has resolved takes no alike turns along, and shows none as ticked", async () => {
    const { store, page, sees, poll } = await open((_, store) =>
      logAll(store, ["When does my card arrive?", "When will my card arrive?"]),
    );
    await sees("article", /1 similar question/);
    await page.locator("#correction").fill("In a week.");
    await store.dismiss((await store.pendingTurns())[0].turn_id);
    await poll();
    await sees(".actions", /A colleague has just closed/);
    expect(await page.locator(".ticks").count()).toBe(0);
  });

  test("a correction is for everyone and has the question's tags, warns of personal details, and shows its context", async () => {
    const question = "Is ana@example.com charged for it?";
    const { store, page, sees, press, click, violations } = await open(
      async (_, store) => {
        const thread = { user_id: "ana", session_id: "s1", tags: ["shop"] };
        const metadata = { follows: ["Do you wrap gifts?"] };
        await store.approve((await store.logTurn("Do you wrap gifts?", "We do.", thread)).turn_id);
        await store.logTurn(question, '{"fee":12.50,"id":12345678901234567890}', { ...thread, metadata });
        await store.logTurn(question, "Wrapping is **free**.", { user_id: "bob", metadata });
      },
      ["--private-memories"],
    );
    await sees("article", /After: Do you wrap gifts\?[\s\S]*"fee": 12\.50,\n +"id": 12345678901234567890/);
    await page.getByText("The whole conversation").click();
    await sees("article", /user bob\s+Wrapping is free\.[\s\S]*Do you wrap gifts\?\s+We do\./);

    await page.locator("#correction").fill("Wrapping costs 3 euros.");
    await sees("form", /assistant sees[\s\S]*holds an e-mail address[\s\S]*for everyone/);
    await page.getByLabel("Only for user ana").check();
    await sees("form", /Used only for ana/);
    await page.getByLabel("Only for user ana").uncheck();
    expect(await violations()).toEqual([]);
    await click("Hide the details");
    await page.locator("#correction").focus();
    await press("Control+Enter");
    await sees("main", /Nothing to review/);
    const [memory] = await store.listMemories();
    expect([memory.applies_to, memory.user_id, memory.tags]).toEqual([
      "Is [EMAIL] charged for it?",
      undefined,
      ["shop"],
    ]);
  });

  test("Markdown is readable and inert on the review page and the feedback page", async () => {
    const { loop, page, sees, violations } = await open((loop) => loop.logTurn("How?", MARKDOWN));
    for (const link of [undefined, await loop.feedbackUrl("How?", MARKDOWN)]) {
      if (link) await page.goto(link);
      await sees(".markup li strong", /^Orders$/);
      const links = await page.$$eval(".markup a", (all) => all.map(({ href }) => href));
      const counts = [await page.locator("img").count(), await page.locator(".markup td").count()];
      expect([links, counts]).toEqual([["https://example.com/guide"], [0, 2]]);
    }
    expect(await violations()).toEqual([]);

    // On a phone, a wide table scrolls and its numbers stay whole.
    await page.setViewportSize({ width: 375, height: 667 });
    await page.goto(
      await loop.feedbackUrl("How?", ["|fee", "|-", "|1000"].map((cell) => cell.repeat(9)).join("\n")),
    );
    const linesInCell = await page.$eval("td", (cell) => {
      const text = document.createRange();
      text.selectNodeContents(cell);
      return text.getClientRects().length;
    });
    const width = await page.evaluate(() => document.documentElement.scrollWidth);
    expect([linesInCell, width, await violations()]).toEqual([1, 375, []]);
  });
});
