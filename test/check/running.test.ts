import { checkCorrections } from "agentloop-langchain/check";
import { expect, onTestFinished, test, vi } from "vitest";
import { openLocal } from "../support/databases.js";
import { annotation, captureWarnings, range, recordingLoop } from "../support/helpers.js";
import { chainOn, checkOne, REFUND, replying } from "./app.js";

const FACT = REFUND.correction;
const run = replying(() => FACT);
const many = (count) => range(count).map((index) => ({ question: String(index), fact: FACT }));
const never = () => new Promise(() => {});

async function questionsAsked(options) {
  return (await checkCorrections({ run, ...options })).results.map(({ question }) => question);
}

test("a list takes an annotation, a listed memory and a line of an export", async () => {
  const loop = openLocal();
  const { memory_id } = await loop.annotate(REFUND);
  const exported = { id: 7, question: "Q", correction: FACT, user_id: "", tags: null, expires_at: null };
  const corrections = [REFUND, ...(await loop.listMemories()), exported];
  const { results } = await checkCorrections({ loop: recordingLoop(), corrections, run });
  expect(results.map((result) => [result.outcome, result.memory_id])).toEqual([
    ["held", undefined],
    ["held", memory_id],
    ["held", "7"],
  ]);
});

test("expired corrections are left out, and so are those that lack a tag", async () => {
  const corrections = [
    { question: "expired", fact: FACT, tags: ["a", "b"], expires_at: "2001-01-01" },
    { question: "both", fact: FACT, tags: ["a", "b"], expires_at: new Date("2999-01-01") },
    { question: "one", fact: FACT, tags: ["a"] },
  ];
  expect(await questionsAsked({ corrections })).toEqual(["both", "one"]);
  expect(await questionsAsked({ corrections, tags: ["a", "b"] })).toEqual(["both"]);
});

test("a follow-up is asked with its context, or by its applies_to", async () => {
  const loop = openLocal();
  for (const [subject, correction, applies_to] of [
    ["gift wrapping", "It is 3 euros.", undefined],
    ["pianos", "From 900 euros.", "What does a piano cost?"],
  ]) {
    const metadata = { follows: [`Do you have ${subject}?`] };
    const { turn_id } = await loop.logTurn("How much is it?", "Nothing.", { metadata });
    await loop.correct(turn_id, { correction, applies_to });
  }
  expect((await checkCorrections({ loop, run: chainOn(loop) })).results).toMatchObject([
    { outcome: "held", question: "What does a piano cost?" },
    { outcome: "held", question: "Do you have gift wrapping?\nHow much is it?" },
  ]);
});

test("attached wordings are asked on request", async () => {
  const loop = openLocal();
  const { memory_id } = await loop.annotate(REFUND);
  await loop.attach((await loop.logTurn("Where is my money?", "No idea.")).turn_id, memory_id);
  expect(await questionsAsked({ loop })).toEqual([REFUND.question]);
  expect(await questionsAsked({ loop, wordings: true })).toEqual([REFUND.question, "Where is my money?"]);
});

test("an answer that was rated correct does not count as the old mistake", async () => {
  const outcomeWith = async (rating) =>
    (
      await checkOne(() => "A fortnight.", {
        corrections: [{ ...REFUND, agent_response: "A fortnight.", rating }],
      })
    ).outcome;
  expect([await outcomeWith("incorrect"), await outcomeWith("correct")]).toEqual(["ignored", "unsure"]);
});

test.each([
  [{ corrections: [], run: undefined }, /`run` must be a function/],
  [{}, /give a LocalAgentLoop as `loop`, or a list/],
  [{ loop: recordingLoop() }, /cannot list its memories/],
  [{ corrections: [REFUND, { question: "Q" }] }, /corrections\[1\]: `correction` must be a string/],
  [{ corrections: [annotation("Q", "F", { expires_at: "soon" })] }, /`expires_at` must be like/],
  [{ corrections: [], judge: "gpt-4o" }, /`judge` must be a chat model or a function/],
  [{ corrections: [], concurrency: 0 }, /`concurrency` must be 1 or more/],
  [{ corrections: [], timeout: 5 }, /unknown option `timeout`/],
])("a mistake in the options is named: %#", async (options: any, message) => {
  await expect(checkCorrections({ run, ...options })).rejects.toThrow(message);
});

test("concurrency is bounded, and the results keep their order", async () => {
  const waiting: Array<(answer: string) => void> = [];
  const progress: any[] = [];
  const checking = checkCorrections({
    corrections: many(3),
    concurrency: 2,
    run: replying(() => new Promise((resolve) => waiting.push(resolve))),
    onResult: ({ question }, { done, total }) => progress.push([question, done, total]),
  });
  await new Promise(setImmediate);
  expect(waiting).toHaveLength(2);
  for (const index of [1, 2, 0]) {
    waiting[index](FACT);
    await new Promise(setImmediate);
  }
  expect((await checking).results.map(({ question }) => question)).toEqual(["0", "1", "2"]);
  expect(progress).toEqual([
    ["1", 1, 3],
    ["2", 2, 3],
    ["0", 3, 3],
  ]);
});

test("a failure, a hang and a faulty onResult cost no other result", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const warnings = captureWarnings();
  const signals: AbortSignal[] = [];
  const replies = [() => Promise.reject(new Error("Quota.")), never, () => "Judge this.", () => FACT];
  const checking = checkCorrections({
    corrections: many(4),
    concurrency: 1,
    run: replying((question, { signal }) => {
      signals.push(signal);
      return replies[question]();
    }),
    judge: ({ outputs }): any => (outputs.answer === FACT ? { score: true } : never()),
    onResult: () => Promise.reject(new Error("Mine.")),
  });
  await vi.runAllTimersAsync();
  expect((await checking).results).toMatchObject([
    { outcome: "error", reason: "`run` failed: Quota." },
    { outcome: "error", reason: "`run` failed: It did not finish within 60000 ms." },
    {
      outcome: "error",
      reason: "The judge failed: It did not finish within 60000 ms.",
      answer: "Judge this.",
    },
    { outcome: "held" },
  ]);
  expect([signals[1].aborted, signals[3].aborted]).toEqual([true, false]);
  expect(warnings).toEqual([expect.stringContaining("`onResult` threw")]);
});

test("an abort stops the questions under way, and no other is asked", async () => {
  const controller = new AbortController();
  const signals: AbortSignal[] = [];
  const options = {
    corrections: many(30),
    concurrency: 12,
    signal: controller.signal,
    run: (_, { signal }) => {
      signals.push(signal);
      return never();
    },
  };
  const checking = checkCorrections(options);
  await new Promise(setImmediate);
  controller.abort(new Error("Enough."));
  await expect(checking).rejects.toThrow("Enough.");
  await expect(checkCorrections(options)).rejects.toThrow("Enough.");
  expect(signals.map(({ aborted }) => aborted)).toEqual(Array(12).fill(true));
});
