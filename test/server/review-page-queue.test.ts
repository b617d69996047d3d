import { describe, expect, test } from "vitest";
import { annotation, range } from "../support/helpers.js";
import { hasBrowser, useBrowser } from "./review-browser.js";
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
    const { store, page, sees, textOf, press, click, settled, violations, openTab } = await open(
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
    await sees("article", /return the broken kayak[\s\S]*alike turns/);
    await click("Show the whole answer");
    expect([await isInSight(page, "Dismiss"), await violations()]).toEqual([true, []]);

    // Only the turns on show are taken along, and not one that was unticked.
    await page.getByRole("checkbox").first().uncheck();
    const ticked = async () =>
      (await page.locator(".tick:has(:checked) .text").allInnerTexts()).map((text) => text.trim());
    const takenAlong = await ticked();
    await press("c");
    await page.keyboard.type("Broken kayaks are collected free of charge.");
    await press("Control+Enter");
    await sees("h2", /Does it answer these too/);
    await sees(".filters", /1,497 to review[\s\S]*find a newer memory/);
    expect([await page.locator(".ticks :checked").count(), await violations()]).toEqual([0, []]);
    for (const key of ["ArrowDown", "Space", "ArrowDown", "Space"]) await press(key);
    await expect.poll(() => page.locator(".ticks li").count()).toBeGreaterThan(10);
    await settled();
    const offered = await ticked();
    expect([takenAlong.length, offered]).toEqual([
      2,
      range(2).map(() => expect.stringContaining("broken kayak")),
    ]);
    await press("Control+Enter");
    await sees(".filters", /1,495 to review/);
    expect((await store.listMemories())[0].wordings).toEqual([...takenAlong, ...offered]);
    await click("Undo");
    await sees(".filters", /1,497 to review/);
    await sees("article h2", /broken kayak/);

    await page.getByLabel("Search turns").fill("delivery weekend");
    await sees(".filters", /250 of 1,497 match/);
    await page.getByLabel("Search turns").fill("");
    await sees(".filters", /1,497 to review/);
    await page.locator(".turns button").nth(24).click();
    await press("j");
    await sees(".pager", /Page 2/);
    await settled();
    const place = await textOf("article h2");
    for (const [view, text] of [
      ["Memories", /Broken kayaks/],
      ["History", /corrected 3 turns/],
      ["Overview", /Turns: 1,501/],
    ]) {
      await click(view);
      await sees("main", text);
      expect([view, await violations()]).toEqual([view, []]);
    }
    await click("Queue");
    await page.reload();
    await sees(".pager", /Page 2/);
    await sees("article h2", place);

    await press("p");
    await sees(".pager", /Page 1/);
    await settled();
    const phone = await openTab({
      viewport: { width: 375, height: 667 },
      isMobile: true,
      hasTouch: true,
      colorScheme: "dark",
    });
    await phone.settled();
    expect(await phone.textOf("article h2")).not.toBe(await textOf("article h2"));
    expect([
      await phone.page.locator(".turns").isVisible(),
      await isInSight(phone.page, "Undo"),
      await isInSight(phone.page, "Dismiss"),
      await phone.page.evaluate(() => document.documentElement.scrollWidth),
      await phone.violations(),
    ]).toEqual([false, true, true, 375, []]);
    await phone.page.getByRole("button", { name: "List and filters" }).click();
    await phone.sees(".turns", /A colleague has it open/);
  });

  test("one gesture is one act, and typing is never a row of shortcuts", async () => {
    const { store, page, sees, press, settled, hold, freeze } = await open(async (_, store) => {
      for (const question of UNLIKE) await store.logTurn(question, "No.");
    });
    const actions = async () => (await store.history()).map(({ action }) => action).reverse();
    await page.getByLabel("Correction").fill("By the stairs.");
    const saving = await hold("**/correct*");
    await press("Control+Enter");
    await page.keyboard.type("a dad and ");
    saving.release();
    await sees("article h2", UNLIKE[1]);
    await page.keyboard.type("a dud");
    expect([await page.getByLabel("Correction").inputValue(), await actions()]).toEqual([
      "a dad and a dud",
      ["corrected"],
    ]);

    // The second click comes when the next turn is already there.
    await settled();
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
    await page.getByLabel("Correction").fill("14 days.");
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
    await sees("article", /5 alike turns/);
    await page.getByLabel("Correction").fill("Within 30 days.");
    await page.getByLabel("Question it answers").fill("Can a piano go back?");
    await click("Replace");
    expect(await page.getByLabel("Question it answers").inputValue()).toBe("Can a piano go back?");

    for (const key of ["Escape", "o", "Space", "ArrowDown", "Space"]) await press(key);
    await sees(".actions", /Save correction for 4/);
    await press("Control+Enter");
    await sees("h2", /Does it answer these too/);
    await settled();
    await page.getByText("Tick those that it answers").click();
    for (const key of ["ArrowDown", "Space"]) await press(key);
    await sees(".actions", /Attach 1 turn/);
    await press("Control+Enter");
    await expect.poll(() => store.pendingTurns()).toHaveLength(1);
  });

  test("a turn that a colleague has resolved takes no alike turns along, and shows none as ticked", async () => {
    const { store, page, sees, poll } = await open((_, store) =>
      logAll(store, ["When does my card arrive?", "When will my card arrive?"]),
    );
    await sees("article", /1 alike turn/);
    await page.getByLabel("Correction").fill("In a week.");
    await store.dismiss((await store.pendingTurns())[0].turn_id);
    await poll();
    await sees(".actions", /another reviewer dismissed it/);
    expect(await page.locator(".ticks").count()).toBe(0);
  });

  test("a correction is for everyone and untagged, warns of personal details, and shows its context", async () => {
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
    for (const summary of ["1 other answer", "Conversation of 2 turns"])
      await page.getByText(summary).click();
    await sees("article", /user bob\s+Wrapping is free\.[\s\S]*Do you wrap gifts\?\s+We do\./);

    await page.getByLabel("Correction").fill("Wrapping costs 3 euros.");
    await sees("form", /model will see[\s\S]*holds an e-mail address[\s\S]*For everyone/);
    await page.getByLabel("Only this user").check();
    await sees("form", /Only searches for ana find it/);
    await page.getByLabel("Only this user").uncheck();
    expect(await violations()).toEqual([]);
    await click("Mask it");
    await page.getByLabel("Correction").focus();
    await press("Control+Enter");
    await sees("main", /Nothing to review/);
    const [memory] = await store.listMemories();
    expect([memory.applies_to, memory.user_id, memory.tags]).toEqual([
      "Is [EMAIL] charged for it?",
      undefined,
      [],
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
