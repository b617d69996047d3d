import { AgentLoop } from "agentloop-langchain";
import fc from "fast-check";
import { expect, test } from "vitest";
import { annotation, range } from "../support/helpers.js";

async function sent(act) {
  let body: any;
  const fetch = async (_, init) => {
    body = JSON.parse(init.body);
    return new Response("{}");
  };
  await act(new AgentLoop({ apiKey: "k", fetch, throwOnError: true }));
  return body;
}

const metadataSent = async (metadata) =>
  (await sent((loop) => loop.logTurn("q", "a", { metadata }))).metadata;

test("a text of any length stays valid and within its limit, keeps both ends, and is marked if shortened", async () => {
  const unit = fc.oneof(fc.string({ unit: "binary", minLength: 1 }), fc.constantFrom("😀", "\ud83d", "a😀"));
  await fc.assert(
    fc.asyncProperty(unit, fc.nat(60_000), async (piece, times) => {
      const text = `start ${piece.repeat(times)} end`;
      const { query } = await sent((loop) => loop.search(text));
      const turn = await sent((loop) => loop.logTurn(text, text));
      for (const [result, limit] of [
        [query, 8_000],
        [turn.question, 32_000],
        [turn.agent_response, 100_000],
      ]) {
        expect(result.length).toBeLessThanOrEqual(limit);
        expect(result.isWellFormed() && result.startsWith("start ") && result.endsWith(" end")).toBe(true);
        expect(text.length > limit ? result.includes("shortened from") : result === text.toWellFormed()).toBe(
          true,
        );
        expect(result.includes("\ufffd")).toBe(text.toWellFormed().includes("\ufffd"));
      }
    }),
  );
});

test("JSON metadata arrives as it is", async () => {
  await fc.assert(
    fc.asyncProperty(fc.jsonValue({ maxDepth: 5 }), async (value) => {
      expect(JSON.stringify(await metadataSent({ value }))).toBe(JSON.stringify({ value }));
    }),
  );
});

test("no value in metadata costs the turn or the keys beside it", async () => {
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withNullPrototype: true,
    withBoxedValues: true,
  });
  await fc.assert(
    fc.asyncProperty(anything, async (value) => {
      expect(await metadataSent({ value, kept: 1 })).toMatchObject({ kept: 1 });
    }),
  );
});

test("a cycle is marked, and a BigInt and an object used twice arrive", async () => {
  const twice = { a: 1 };
  const metadata: any = { big: 10n ** 20n, first: twice, second: twice };
  metadata.self = metadata;
  Object.defineProperty(metadata, "broken", { enumerable: true, get: () => JSON.parse("{") });
  expect(await metadataSent(metadata)).toEqual({
    big: `1${"0".repeat(20)}`,
    first: twice,
    second: twice,
    self: "[Circular]",
    broken: "[Unreadable]",
  });
});

test("oversized metadata loses its largest parts and says so", async () => {
  const metadata = await metadataSent({
    rows: range(2_000).map(() => "x".repeat(100)),
    text: "y".repeat(100_000),
    small: 1,
  });
  expect(metadata).toEqual({
    small: 1,
    text: expect.stringContaining("shortened from"),
    agentloop_shortened: { keys_left_out: 1 },
  });
});

test("an oversized correction is refused, not cut", async () => {
  await expect(sent((loop) => loop.annotate(annotation("q", "c".repeat(40_000))))).rejects.toMatchObject({
    status: 422,
  });
});
