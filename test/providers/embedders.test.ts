import { beforeEach, describe, expect, test, vi } from "vitest";
import { holdDeadlines, PATIENCE_MS } from "../support/deadlines.js";
import { collectErrors, range } from "../support/helpers.js";
import { loopWith } from "../support/search.js";
import { EMBEDDING_PROVIDERS, startEmbedder } from "./start.js";

const REFUND = ["Can I get a refund?", "Within 30 days."];
const QUESTION = "get refund within days";
const refusal = (status) => ({ status, body: { error: "The input is too long.", message: "Refused." } });

beforeEach(() => void holdDeadlines());

describe.each(EMBEDDING_PROVIDERS)("%s embeddings with their stock settings", (name) => {
  async function setUp(memories, intercept) {
    const { embeddings, requests } = await startEmbedder(name, intercept);
    const { errors, onError } = collectErrors();
    return { requests, errors, ...(await loopWith(memories, { embeddings, onError })) };
  }

  test.each([400, 500])("an over-long memory or question, refused with %d, is cut to fit", async (status) => {
    const long = "pianos tuned weekly ".repeat(100);
    const { facts, errors } = await setUp(
      [REFUND, [long, "Yes."]],
      (texts) => texts.some((text) => text.length > 500) && refusal(status),
    );
    expect([await facts(QUESTION), await facts(`${long} please`), errors]).toEqual([
      [REFUND[1]],
      ["Yes."],
      [],
    ]);
  });

  test("a refused batch is split, and only the refused memory is named", async () => {
    const others = range(6).map((n) => [`Subject ${n}`, n === 3 ? "unacceptable" : `Fact ${n}`]);
    const { facts, errors, ids } = await setUp(
      [...others, REFUND],
      (texts) => texts.some((text) => text.includes("unacceptable")) && refusal(400),
    );
    expect(await facts(QUESTION)).toEqual([REFUND[1]]);
    expect(errors).toMatchObject([{ message: expect.stringContaining(ids[3]) }]);
  });

  test("an outage is named at once, blames no memory, and is recovered from", async () => {
    let isDown = false;
    const { loop, facts, errors, ids } = await setUp([REFUND], () => isDown && refusal(503));
    await facts(QUESTION);
    isDown = true;
    await loop.updateMemory(ids[0], { fact: "Within 60 days." });
    expect(await facts("refund")).toEqual(["Within 60 days."]);
    // Bedrock's class keeps only the message of an error.
    const cause = name === "bedrock" ? "Refused" : "HTTP 503";
    expect(errors).toMatchObject([{ message: expect.stringMatching(`lexical.*${cause}`) }]);
    isDown = false;
    await vi.waitFor(
      async () => {
        errors.length = 0;
        expect([await facts(QUESTION), errors]).toEqual([["Within 60 days."], []]);
      },
      { timeout: PATIENCE_MS },
    );
  });
});

describe("Bedrock's class, which sends each text by itself", () => {
  const SUBJECTS = range(64).map((n) => [`Subject ${n}`, `Fact ${n}`]);

  test.each([1, 5])("answers many searches at once with maxConcurrency %d", async (maxConcurrency) => {
    const { embeddings } = await startEmbedder("bedrock", undefined, { maxConcurrency });
    const { errors, onError } = collectErrors();
    const { facts } = await loopWith([REFUND], { embeddings, onError });
    const found = await Promise.all(range(16).map(() => facts(QUESTION)));
    expect([found, errors]).toEqual([range(16).map(() => [REFUND[1]]), []]);
  });

  test("is slowed down when it is throttled, and finishes", async () => {
    let underWay = 0;
    const { embeddings, requests } = await startEmbedder("bedrock", async () => {
      if (underWay >= 4)
        return { status: 429, body: { message: "Too many requests, please wait before trying again." } };
      underWay += 1;
      await new Promise((next) => setTimeout(next, 5));
      underWay -= 1;
      return undefined;
    });
    const { errors, onError } = collectErrors();
    const { facts } = await loopWith([...SUBJECTS, REFUND], { embeddings, onError });
    const messages = new Set();
    await vi.waitFor(
      async () => {
        for (const { message } of errors.splice(0)) messages.add(message);
        expect([await facts(QUESTION), errors]).toEqual([[REFUND[1]], []]);
      },
      { timeout: PATIENCE_MS },
    );
    expect([...messages].join()).not.toContain("refuses");
    expect(requests.length).toBeLessThan(600);
  });
});
