// What every Loop that we ship does alike.
import { describe, expect, test } from "vitest";
import { newDatabase, openLocal, STORES } from "./support/databases.js";
import { annotation, range } from "./support/helpers.js";
import { PATIENT, startServer } from "./support/processes.js";
import { startClient } from "./support/service.js";

const QUESTION = "What is the Pix limit at night?";
const FACT = "The night limit is R$1,000.";

describe.each([...STORES, "http"])("a loop on %s", (kind) => {
  async function open() {
    if (kind !== "http") return openLocal(await newDatabase(kind));
    const server = await startServer({ env: PATIENT });
    return (await startClient({ apiKey: server.key, throwOnError: true }, server)).loop;
  }
  const facts = async (search) => (await search).map(({ fact }) => fact).sort();

  test("finds its first memory by a reworded question, and nothing for another subject", async () => {
    const loop = await open();
    expect(await loop.search(QUESTION)).toEqual([]);
    const reply = await loop.annotate(annotation(QUESTION, FACT, { tags: ["pix"] }));
    expect(reply.status).toBe("active");
    expect(await loop.search("how much can I send by pix during the night")).toEqual([
      {
        id: reply.memory_id,
        fact: FACT,
        score: expect.any(Number),
        tags: ["pix"],
        source: reply.annotation_id,
        created_at: expect.stringMatching(/^\d{4}-.*Z$/),
      },
    ]);
    expect([await loop.search("Who won the football match?"), await loop.search(" ")]).toEqual([[], []]);
  });

  test("returns the best first, three by default and ten at most", async () => {
    const loop = await open();
    for (const n of range(12))
      await loop.annotate(annotation(`What is the limit of plan ${n}?`, `Fact ${n}`));
    const found = await loop.search("limit of plan 7");
    expect([found.length, found[0].fact]).toEqual([3, "Fact 7"]);
    expect(await loop.search("limit of plan", { limit: 50 })).toHaveLength(10);
  });

  test("narrows by user and by all tags, and otherwise covers everyone", async () => {
    const loop = await open();
    await loop.annotate(annotation(QUESTION, "shared", { tags: ["a"] }));
    await loop.annotate(annotation(QUESTION, "ana's", { user_id: "ana", tags: ["a", "b"] }));
    await loop.annotate(annotation(QUESTION, "bo's", { user_id: "bo" }));
    expect(await facts(loop.search(QUESTION))).toEqual(["ana's", "bo's", "shared"]);
    expect(await facts(loop.search(QUESTION, { user_id: "bo" }))).toEqual(["bo's"]);
    expect(await facts(loop.search(QUESTION, { tags: ["b", "a"] }))).toEqual(["ana's"]);
    await expect(loop.search(QUESTION, { user_id: "" })).rejects.toMatchObject({ status: 422 });
  });

  test("replaces the fact for the same question, and keeps two that only look alike", async () => {
    const loop = await open();
    const first = await loop.annotate(annotation(QUESTION, "old"));
    expect(await loop.annotate(annotation(QUESTION.toUpperCase(), FACT))).toMatchObject({
      status: "updated_existing",
      memory_id: first.memory_id,
    });
    await loop.annotate(annotation("What is the Pix limit at noon?", "The noon limit is R$1,000."));
    expect(await facts(loop.search(QUESTION))).toEqual([FACT, "The noon limit is R$1,000."]);
  });

  test("merges a repeated question, even when the repeats come at once", async () => {
    const loop = await open();
    const variants = [QUESTION, "  what is the pix   limit at night", "WHAT IS THE PIX LIMIT AT NIGHT ?!"];
    const replies = await Promise.all(variants.map((question) => loop.logTurn(question, "a")));
    expect(new Set(replies.map(({ turn_id }) => turn_id)).size).toBe(1);
    expect(replies.filter(({ was_duplicate }) => was_duplicate)).toHaveLength(2);
    expect(await loop.logTurn("Is it C or C++?", "a")).toMatchObject({
      status: "pending",
      was_duplicate: false,
    });
  });

  test("refuses an incomplete annotation with 422", async () => {
    const loop = await open();
    for (const wrong of [
      { question: "" },
      { agent_response: undefined },
      { correction: " " },
      { rating: "bad" },
      { root_cause: "fate" },
    ]) {
      const message = expect.stringContaining(Object.keys(wrong)[0]);
      await expect(loop.annotate(annotation("q", "c", wrong))).rejects.toMatchObject({
        status: 422,
        message,
      });
    }
  });

  test("keeps odd text as it is", async () => {
    const loop = await open();
    const text = `'; DROP TABLE x; -- ? $1 % \\ \u0000 <b> 😀 \u2028 __proto__`;
    const labels = { tags: [text], user_id: text };
    await loop.annotate(annotation(text, text, labels));
    expect(await loop.logTurn(text, text, { ...labels, signals: { [text]: text } })).toMatchObject({
      status: "pending",
    });
    expect(await loop.search(text, labels)).toMatchObject([{ fact: text, tags: [text] }]);
  });
});
