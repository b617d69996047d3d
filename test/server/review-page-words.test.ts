import { describe, expect, test } from "vitest";
import { annotation } from "../support/helpers.js";
import { hasBrowser, useBrowser } from "./review-browser.js";

const JARGON =
  /\b(turns?|signals?|wordings?|inject\w*|memor(y|ies)|score|attach\w*|verdict|prompt)\b|\w_\w|0\.\d\d/i;

/** Markdown would drop or change a character of each. */
const LITERAL = [
  "Fee is 2*3*4",
  "(2+3)*4*(5+6), $5*2*$3 and 2**3**4",
  "Dial *123*1# or *100#",
  "Your card **** **** **** 1234",
  "Delete *.txt and *.csv, or **/tmp/**",
  "Call __init__ on _id_",
  "Open C:\\users\\.config or \\\\server\\*",
  "> 100 euros ships free",
  "Write &amp; for &",
  "[1]: https://example.com/terms",
];

describe.skipIf(!hasBrowser)("what the page tells a support lead", () => {
  const open = useBrowser();

  async function wrongDespiteCorrection(_, store) {
    const { memory_id } = await store.annotate(annotation("How long do refunds take?", "Seven days."));
    await store.logTurn("How long does a refund take?", "A month.", {
      signals: { thumbs_down: true, agent_punted: true },
      metadata: {
        memory_ids: [memory_id],
        comment: "Your shop said **a week**.",
        documents: [{ source: "old-terms.pdf", excerpt: "# Refunds take *30 days*" }],
        tool_calls: [{ name: "lookUpOrder", arguments: '{"id":7}', result: "Not found" }],
      },
    });
    await store.logTurn("How long does my refund take?", "Soon.");
  }

  test("comments stand by the answer, its documents and tools are folded plain text, and a failed correction says so", async () => {
    const { page, sees, textOf, violations } = await open(wrongDespiteCorrection);
    await sees("article", /A month\.\s+A user wrote: Your shop said \*\*a week\*\*\./);
    await sees(
      ".fact",
      /^The assistant was given this, and the answer went wrong all the same\.\s+Seven days/,
    );
    expect(await textOf("article")).not.toMatch(/old-terms|lookUpOrder/);
    for (const summary of ["read 1 document", "used 1 tool"]) await page.getByText(summary).click();
    await sees(
      "article",
      /old-terms\.pdf\s+# Refunds take \*30 days\*[\s\S]*lookUpOrder\s+Asked: \{"id":7\}\s+Got: Not found/,
    );
    expect(await violations()).toEqual([]);
  });

  test("no view, form or message uses a programmer's word or shows a score", async () => {
    const { store, page, sees, click, textOf, correction, settled } = await open(wrongDespiteCorrection);
    const isPlain = async () => expect(await textOf("body")).not.toMatch(JARGON);
    await sees(".fact", /Seven days/);
    await isPlain();
    await correction.fill("Ten days.");
    await page.getByText("More details").click();
    await isPlain();
    await correction.clear();
    await settled();
    await page.route("**/approve*", async (route) => {
      await store.dismiss(route.request().postDataJSON().turn_ids[0]);
      await route.continue();
    });
    await click("Approve this answer");
    await sees("output", /already/);
    await isPlain();
    for (const [button, shown] of [
      ["Corrections", /Seven days/],
      ["Edit", /another way to ask/],
      ["History", /Undo this/],
      ["Overview", /30 days/],
      ["Help", /Three things/],
    ]) {
      await click(button);
      await sees("body", shown);
      await isPlain();
    }
  });

  test("an answer keeps the characters that Markdown would swallow", async () => {
    const { loop, page, textOf } = await open();
    const show = async (answer) => {
      await page.goto(await loop.feedbackUrl("q", answer));
      return textOf(".markup");
    };
    for (const answer of [...LITERAL, "| plan |\n|-|\n| Basic | 5 euros |"])
      expect(await show(answer)).toBe(answer);
    expect(await show("**Note:** pay *now*, 这是**重要**的")).toBe("Note: pay now, 这是重要的");
    await show("1. First\n7. Seventh");
    expect(await page.$$eval("li", (all) => all.map(({ value }) => value))).toEqual([1, 7]);
  });
});
