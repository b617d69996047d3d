import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { range } from "../support/helpers.js";
import { loopWith, SHOP } from "../support/search.js";

beforeEach(() => {
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => void vi.useRealTimers());
});
const aMinutePasses = () => vi.advanceTimersByTime(60_000);

describe("wordings", () => {
  test("an attached wording finds its memory, as do others like it, until it is undone", async () => {
    const { loop, facts, attach, ids } = await loopWith(SHOP);
    expect(await facts("I want my money back")).toEqual([]);
    const { change_id } = await attach("I want my money back", ids[2]);
    expect(await facts("can i have the money back")).toEqual(["Within 30 days."]);
    await loop.undo(change_id);
    expect(await facts("I want my money back")).toEqual([]);
  });

  test("one wording among fifty is found among many memories with its words", async () => {
    const crowd = range(80).map((n) => [`A voucher for gift number ${n}`, `${n}`]);
    const { loop, facts, ids } = await loopWith([["Refunds", "fact"], ...crowd]);
    const wordings = [
      ...range(49).map((n) => `wording ${n.toString(3)} about returns`),
      "my gift voucher expired",
    ];
    await loop.updateMemory(ids[0], { wordings });
    expect((await facts("My gift voucher expired!"))[0]).toBe("fact");
  });

  test("memories are found as before after most others were replaced many times", async () => {
    const { loop, facts, ids } = await loopWith(SHOP);
    for (const round of range(30))
      for (const id of ids.slice(1))
        await loop.updateMemory(id, { wordings: [`round ${round} of my ${id}`] });
    for (const [question, fact] of SHOP) expect(await facts(question.slice(0, -2))).toEqual([fact]);
  });
});

describe("marks", () => {
  const CARD = ["How do I order a new card?", "In the app."];
  const NEAR = "How do I order a new card reader?";

  test("a mark silences its question and those like it, and not the memory's own, until it is undone", async () => {
    const { loop, facts, mark } = await loopWith([CARD]);
    const LIKE = "where to order a card reader";
    expect([await facts(NEAR), await facts(LIKE)]).toEqual([["In the app."], ["In the app."]]);
    const { change_id } = await mark(NEAR);
    expect([await facts(NEAR), await facts(LIKE)]).toEqual([[], []]);
    expect([await facts(CARD[0]), await facts("order a card")]).toEqual([["In the app."], ["In the app."]]);
    await loop.undo(change_id);
    expect(await facts(NEAR)).toEqual(["In the app."]);
  });

  test("a mark holds for a question that differs from the memory's by one small word", async () => {
    const { facts, mark } = await loopWith([CARD]);
    await mark("How do I not order a new card?");
    expect([await facts("How do I not order a new card?"), await facts(CARD[0])]).toEqual([
      [],
      ["In the app."],
    ]);
  });

  test("a later correction wins over the mark, and the marked fact stays away", async () => {
    const { facts, mark, correct } = await loopWith([CARD]);
    await mark(NEAR);
    await correct(NEAR, "From the shop.");
    expect([await facts(NEAR), await facts("order card reader")]).toEqual([
      ["From the shop."],
      ["From the shop."],
    ]);
  });

  test("of a mark and an attachment for one question, the later wins", async () => {
    const { facts, mark, attach, ids } = await loopWith([CARD]);
    await mark(NEAR);
    aMinutePasses();
    await attach(NEAR, ids[0]);
    expect(await facts(NEAR)).toEqual(["In the app."]);
    aMinutePasses();
    await mark(NEAR);
    expect([await facts(NEAR), await facts(CARD[0])]).toEqual([[], ["In the app."]]);
  });

  test("a mark leaves alone another user's private memory, which its question could not draw", async () => {
    const memories = [CARD, ["Can I order a card reader?", "bo's", { user_id: "bo" }]];
    const { facts, mark } = await loopWith(memories, { privateMemories: true });
    aMinutePasses();
    await mark(NEAR, { user_id: "ana" });
    expect([await facts(NEAR, { user_id: "ana" }), await facts(NEAR, { user_id: "bo" })]).toEqual([
      [],
      ["bo's"],
    ]);
  });

  test("a marked e-mail does not silence another with the same signature", async () => {
    const mail = (text) =>
      `${text}\n\nExample Trading Ltd\nThis message is confidential, and meant only for its addressee.`;
    const { facts, mark } = await loopWith([CARD]);
    await mark(mail(NEAR));
    expect([await facts(mail(NEAR)), await facts(mail("Where do I order my new card?"))]).toEqual([
      [],
      ["In the app."],
    ]);
  });
});

describe("follow-ups", () => {
  const [WRAPPING, PIANOS] = ["Do you have gift wrapping?", "Do you sell pianos?"];
  const COST = "How much does it cost?";

  test.each([WRAPPING, "How much is gift wrapping?", "What is the price of gift wrapping?"])(
    "a bare follow-up finds the fact of its subject, stored as %j, and not another's",
    async (stored) => {
      const { facts } = await loopWith([
        [stored, "Gift wrapping costs 3 euros."],
        ["What's the price of express shipping?", "Shipping is 5 euros."],
        ["What's the price?", "Pianos start at 900 euros."],
      ]);
      expect(await facts(`${WRAPPING}\nWhat's the price?`)).toEqual(["Gift wrapping costs 3 euros."]);
    },
  );

  test("doubt keeps the fact", async () => {
    const { facts } = await loopWith(SHOP);
    expect(await facts("Can I get a refund?\nAre you sure?")).toEqual(["Within 30 days."]);
  });

  test("a correction of a follow-up is found in its own thread only", async () => {
    const { facts, correct } = await loopWith([]);
    await correct(COST, "3 euros.", { follows: [WRAPPING] }, { applies_to: COST });
    for (const query of [COST, `${PIANOS}\n${COST}`, `Do you have gift cards?\n${COST}`])
      expect(await facts(query)).toEqual([]);
    await correct(COST, "900 euros.", { follows: [PIANOS] }, { applies_to: COST });
    expect(await facts(`${WRAPPING}\n${COST}`)).toEqual(["3 euros."]);
    expect(await facts(`${PIANOS}\n${COST}`)).toEqual(["900 euros."]);
    expect(await facts("How much does gift wrapping cost?")).toEqual(["3 euros."]);
    expect(await facts(`Do you sell bikes?\n${COST}`)).toEqual([]);
  });

  test("an attached follow-up counts in its own thread only", async () => {
    const { facts, attach, ids } = await loopWith([["Packaging charges", "3 euros."]]);
    await attach(COST, ids[0], { follows: [WRAPPING] });
    expect([await facts(`${WRAPPING}\n${COST}`), await facts(`${PIANOS}\n${COST}`)]).toEqual([
      ["3 euros."],
      [],
    ]);
  });
});
