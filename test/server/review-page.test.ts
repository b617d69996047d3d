import { FakeListChatModel } from "@langchain/core/utils/testing";
import { describe, expect, test } from "vitest";
import { headline } from "../support/chains.js";
import { annotation, listen, range } from "../support/helpers.js";
import { startCommand } from "../support/processes.js";
import { hasBrowser, useBrowser } from "./review-browser.js";

describe.skipIf(!hasBrowser)("the review page, in the browser that TEST_CHROMIUM names", () => {
  const open = useBrowser();

  test("the whole loop, by keyboard: wrong answer, correction, injected fact, contradiction caught", async () => {
    const { loop, store, page, sees, press, poll } = await open();
    await sees("main", /Nothing to review/);
    await page.getByText("For developers").click();
    await sees("main", /curl http/);
    expect(page.url()).not.toContain("key");
    const chain = headline(loop, new FakeListChatModel({ responses: ["At 8."] }));
    await chain.invoke(
      { question: "When does the shop open?" },
      { metadata: { agentloop: { user_id: "ana" } } },
    );
    await poll();
    await sees("article", /When does the shop open\?[\s\S]*At 8\./);

    await press("c");
    await page.keyboard.type("The shop opens at 9 and closes at dusk.");
    // The question, "Only for user ana", the folded fields, then tags, rating and cause.
    for (const text of ["", " ", "\n", "hours, shop", "p", "i"]) {
      await press("Tab");
      await page.keyboard.type(text);
    }
    await press("Control+Enter");
    await sees("main", /Nothing to review/);
    expect(await store.listMemories()).toMatchObject([
      {
        fact: "The shop opens at 9 and closes at dusk.",
        rating: "partial",
        root_cause: "context",
        tags: ["hours", "shop"],
        user_id: "ana",
      },
    ]);

    await chain.invoke({ question: "what time does the shop open" });
    await poll();
    await sees(".fact", /The assistant was given this[\s\S]*opens at 9/);
  });

  test("the queue is ranked, paged and filtered, and verdicts can be undone", async () => {
    const { store, page, sees, press, settled } = await open(async (loop) => {
      for (const n of range(30))
        await loop.logTurn(`question ${n}.`, "a", {
          tags: n === 7 ? ["rare"] : [],
          signals: { thumbs_down: n === 20 },
        });
    });
    await sees("article h2", /^question 20/);
    for (const [key, shown] of [
      ["a", 0],
      ["j", 1],
      ["d", 2],
      ["k", 0],
      ["n", 27],
      ["p", 0],
    ]) {
      await settled();
      await press(key);
      await sees("article h2", `question ${shown}.`);
    }
    expect((await store.history()).map(({ action }) => action)).toEqual(["dismissed", "approved"]);
    for (const count of [29, 30]) {
      await press("u");
      await sees(".filters", `${count} to review`);
    }
    for (const [label, shown] of [
      ["#rare", /^question 7\.$/],
      ["Thumbs-down", /^question 20\.$/],
      ["All", /^question 20\.\nquestion 0\./],
    ]) {
      await page.getByLabel("Show").selectOption({ label });
      await sees(".turns strong", shown);
    }
    await page.getByLabel("Search").fill("question 13");
    await sees(".turns strong", /^question 13\.$/);
  });

  test("a draft survives a reload, and its writer is told when another reviewer was first", async () => {
    const { store, page, sees, press, settled, hold } = await open((loop) => loop.logTurn("q", "a"));
    await page.locator("#correction").fill("My draft.");
    await page.reload();
    await page.locator("#correction").focus();
    const news = await hold(/groups\?/);
    await store.dismiss((await store.pendingTurns())[0].turn_id);
    await press("Control+Enter");
    news.release();
    await sees("output", /already resolved/);
    await sees(".filters", /0 to review/);
    expect(await page.locator("#correction").inputValue()).toBe("My draft.");
    await sees("article", /A colleague has just closed/);
    await settled();
    await page.getByRole("button", { name: "Save correction anyway" }).click();
    await expect.poll(() => store.listMemories()).toMatchObject([{ fact: "My draft." }]);
  });

  test("memories can be tried, searched, edited, deleted and restored", async () => {
    const { store, page, sees, press } = await open(async (loop) => {
      await loop.annotate(annotation("What is the fee?", "Five."));
      await loop.annotate(annotation("When do you open?", "At nine."));
    });
    await sees("main", /Nothing/);
    await press("2");
    await page.getByLabel("Try a question").fill("how high is the fee");
    await sees(".side", /Five\.$/);
    await page.getByLabel("Search corrections").fill("fee");
    await sees("main", /1 found/);
    await page.getByRole("button", { name: "Edit" }).click();
    await page.getByLabel("Correction", { exact: true }).fill("Six.");
    await press("Control+Enter");
    await sees(".side", /Six\./);
    await page.getByRole("button", { name: "Delete" }).click();
    await sees(".side", /It would get none/);
    await page.getByRole("button", { name: "History" }).click();
    await page.getByRole("button", { name: "Undo this" }).first().click();
    await expect.poll(() => store.search("fee")).toMatchObject([{ fact: "Six." }]);
  });

  test("users' text stays text, controls have labels, and help and themes work", async () => {
    const markup = '<img src=x onerror="document.title=1"><script>document.title=1</script>';
    const { page, sees, press } = await open(async (loop) => {
      const { memory_id } = await loop.annotate(annotation(markup, markup, { tags: [markup] }));
      await loop.logTurn(markup, markup, {
        tags: [markup],
        signals: { [markup]: markup },
        user_id: markup,
        metadata: {
          memory_ids: [memory_id],
          comment: markup,
          documents: [{ source: markup, excerpt: markup }],
          tool_calls: [{ name: markup, arguments: markup, result: markup }],
        },
      });
    });
    await sees("article h2", markup);
    for (const view of ["1", "2", "3"]) {
      await press(view);
      await sees(".fact", markup);
      const unlabelled = await page.$$eval(
        "input, select, textarea",
        (all) => all.filter(({ labels }) => labels.length === 0).length,
      );
      expect([await page.locator("body img, body script").count(), unlabelled]).toEqual([0, 0]);
    }
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await press("t");
    expect(await background()).not.toBe(light);
    await press("?");
    await sees("dialog[open]", /^Three things[^\n]*\s+Correct it[^\n]*\s+Approve it[^\n]*\s+Dismiss it/);
  });

  test("a wrong key, or an application's, leads to the sign-in form", async () => {
    const { server, page, sees } = await open();
    await sees("main", /Nothing to review/);
    await page.goto(`${server.url}/#key=wrong`);
    await sees("main", /did not accept/);
    const { stdout } = await startCommand([
      "keys",
      "add",
      "shop",
      "--role",
      "app",
      "--database",
      server.database,
    ]).ended;
    await page.getByLabel("Key").fill(/ak_\w+/.exec(stdout)?.[0]);
    await page.getByRole("button", { name: "Sign in" }).click();
    await sees("main", /can only search and log[\s\S]*--role reviewer/);
    await page.getByLabel("Key").fill(server.key);
    await page.getByRole("button", { name: "Sign in" }).click();
    await sees("main", /Nothing to review/);
  });

  test("another site in the signed-in browser can neither read nor write, while a feedback link can", async () => {
    const { server, store, loop, page, sees } = await open();
    const link = await loop.feedbackUrl("q", "a");
    await page.goto((await listen(({ response }) => response.end("Another site"))).url);
    const read = await page.evaluate(
      async ([url, feedback]) => {
        const blind = { method: "POST", mode: "no-cors", credentials: "include" } as const;
        await fetch(`${url}/v1/turns`, { ...blind, body: '{"question":"q","agent_response":"a"}' }).catch(
          () => {},
        );
        await fetch(feedback, { ...blind, body: "vote=down" }).catch(() => {});
        return fetch(`${url}/review/turns`, { credentials: "include" }).then(
          () => "read",
          () => "blocked",
        );
      },
      [server.url, link],
    );
    expect([read, await store.pendingTurns()]).toEqual(["blocked", []]);
    await page.goto(link);
    await page.getByRole("button", { name: "No" }).click();
    await sees("main", /Thank you/);
    expect(await store.pendingTurns()).toMatchObject([{ signals: { thumbs_down: true } }]);
  });

  test("the open turn stays when another reviewer resolves it, so typing never turns into shortcuts", async () => {
    const { store, page, sees, press, click, poll } = await open(async (loop) => {
      for (const question of ["first", "second"]) await loop.logTurn(question, "a");
    });
    await sees("article h2", "first");
    await press("c");
    await store.approve((await store.pendingTurns())[0].turn_id);
    await poll();
    await sees("article .actions", /has just closed/);
    await page.keyboard.type("a dud");
    expect([await page.locator("#correction").inputValue(), (await store.history()).length]).toEqual([
      "a dud",
      1,
    ]);
    await click("Next question");
    await click("Go on without saving");
    await sees("article h2", "second");
  });

  test("undo follows a slow write, survives a failure, and brings the turn back with its text", async () => {
    const { store, page, sees, press, settled, hold } = await open(async (loop) => {
      for (const question of ["first", "second", "third"]) await loop.logTurn(question, "a");
    });
    await page.locator("#correction").fill("A typo.");
    await press("Control+Enter");
    await sees("article h2", "second");
    await settled();
    await press("Escape");
    const dismissal = await hold("**/dismiss*");
    await page.route("**/undo", (route) => route.abort(), { times: 1 });
    for (const key of ["d", "u"]) await press(key);
    dismissal.release();
    await sees("output", /cannot be reached/);
    await press("u");
    await sees("output", /Undone. Dismissed: second/);
    expect(await store.listMemories()).toHaveLength(1);
    await press("u");
    await sees("article h2", "first");
    expect(await page.locator("#correction").inputValue()).toBe("A typo.");
  });
});
