// What a question's form must not decide, and what one small word in it must.
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { loopWith, SHOP } from "../support/search.js";

const both = (...questions) => loopWith(questions.map((question) => [question, question]));

describe("what all questions share decides nothing", () => {
  test.each([
    (text) => `<@U04KX7T2QPA> ${text}`,
    (text) => `<@!803514277810012345>, ${text}`,
    (text) => `${text} <@U04KX7T2QPA>`,
    (text) => `<at>Shop Helper 2</at> ${text}`,
    (text) => `@shop24_bot ${text}`,
    (text) => `/ask@shop24_bot ${text}`,
    (text) => `[store-4471] ${text}`,
    (text) => `helpbot3000: ${text}`,
    (text) => `@shop-bot:example.org ${text}`,
    (text) => `Hey ShopBot, ${text}`,
    (text) => `so <@U04KX7T2QPA> ${text}`,
    (text) => `${text.replace(/[.?]$/, "")} <@U04KX7T2QPA>`,
  ])("%s", async (wrap) => {
    const { facts } = await loopWith([[wrap("Do you sell scented candles?"), "fact"]]);
    for (const [question] of SHOP) expect([question, await facts(wrap(question))]).toEqual([question, []]);
    expect([await facts(wrap("any scented candles?")), await facts("scented candles")]).toEqual([
      ["fact"],
      ["fact"],
    ]);
  });

  test.each([
    ["주차할 수 있나요?", "주차 가능한가요?", ["환불할 수 있나요?", "예약을 변경할 수 있나요?"]],
    ["가입하고 싶은데 어떻게 해야 하나요?", "가입 방법", ["반품하고 싶은데 어떻게 해야 하나요?"]],
    [
      "駐車することはできますか？",
      "駐車できますか",
      ["返品することはできますか？", "予約することはできますか？"],
    ],
    ["请问可以停车吗？", "能停车吗", ["请问可以退货吗？", "请问可以改签吗？"]],
    ["¿Cómo puedo aparcar?", "donde aparcar", ["¿Cómo puedo pagar?", "¿Cómo puedo devolverlo?"]],
    ["Wie kann ich parken?", "wo parken", ["Wie kann ich bezahlen?", "Wie kann ich kündigen?"]],
  ])("nor does the grammar of %s", async (question, reworded, others) => {
    expect(await (await both(...others)).facts(question)).toEqual([]);
    expect(await (await both(question, ...others)).facts(reworded)).toEqual([question]);
  });
});

describe("folding", () => {
  test.each([
    ["Nước dừa giá bao nhiêu?", "Nước dứa giá bao nhiêu?", "giá nước dừa"],
    ["¿Cuánto cuesta la caña?", "¿Cuánto cuesta la cana?", "cuánto cuesta una caña"],
    ["Was kosten die Maße?", "Was kosten die Masse?", "die Maße kosten was genau"],
  ])("never makes one memory of %s and %s", async (first, second, reworded) => {
    const memories = [first, second].map((question) => [question, question, { applies_to: question }]);
    const { facts, mark } = await loopWith(memories);
    expect([await facts(first), await facts(second)]).toEqual([
      [first, second],
      [second, first],
    ]);
    expect((await facts(reworded))[0]).toBe(first);
    await mark(first);
    expect([await facts(first), await facts(second)]).toEqual([[], [second]]);
  });

  test.each([
    ["怎么开发票？", "怎麼開發票？"],
    ["运费多少钱", "運費多少錢"],
    ["账号无法登录", "帳號無法登錄"],
    ["如何办理退货", "如何辦理退貨"],
  ])("finds %s by %s, and the other way round", async (simplified, traditional) => {
    expect(await (await both(simplified)).facts(traditional)).toEqual([simplified]);
    expect(await (await both(traditional)).facts(simplified)).toEqual([traditional]);
  });
});

describe("no rule throws away part of a question", () => {
  test.each([
    "Error E1042,\nhow do I fix the printer?",
    "Hi E1042,\nhow do I fix the printer?",
    "How do I fix the printer?\n---\nError E1042",
    "How do I fix the printer?\nBest regards,\nSam\nP.S. It says E1042.",
  ])("the code in %j", async (query) => {
    const { facts } = await loopWith(
      [1042, 1043].map((n) => [`How do I fix printer error E${n}?`, `Fix ${n}.`]),
    );
    expect(await facts(query)).toEqual(["Fix 1042."]);
  });

  test.each([
    ["Gift wrapping,\nis that possible?", "Do you have gift wrapping?"],
    ["Hello Kitty backpacks,\nany left?", "Are Hello Kitty backpacks in stock?"],
    ["One more thing.\nThanks,\nand is gift wrapping possible too", "Is gift wrapping available?"],
  ])("the subject of %j", async (query, stored) => {
    expect(await (await loopWith([...SHOP, [stored, "fact"]])).facts(query)).toEqual(["fact"]);
  });
});

test.each(["No SIM", "Nice", "ok", "Vale", "了解"])(
  "no rule overrules the exact wording %j",
  async (question) => {
    expect(await (await loopWith([...SHOP, [question, "fact"]])).facts(question)).toEqual(["fact"]);
  },
);

test("the words of two languages make no acknowledgement", async () => {
  expect(await (await loopWith([["It says no SIM", "fact"]])).facts("No SIM")).toEqual(["fact"]);
});

test.each([
  [
    "How can I switch off automatic renewal?",
    "How do I turn off automatic renewal?",
    "How do I turn on automatic renewal?",
  ],
  [
    "switch automatic renewal off on my phone",
    "Can I turn off automatic renewal?",
    "Automatic renewal: switch it on",
  ],
  [
    "How can I switch on automatic renewal?",
    "Can I turn on automatic renewal?",
    "How can I switch automatic renewal off?",
  ],
  [
    "please disable the order notifications",
    "Turn off order notifications",
    "Enable the order notifications",
  ],
  ["I need to lock my bank card", "How do I lock a card?", "I need to unlock my bank card now"],
  [
    "automatische Verlängerung aus",
    "Wie schalte ich die Verlängerung aus?",
    "Wie schalte ich die Verlängerung an?",
  ],
])("the one word in which two memories differ decides %j", async (query, meant, twin) => {
  for (const order of [
    [meant, twin],
    [twin, meant],
  ]) {
    const results = await (await both(...order)).loop.search(query);
    expect(results[0].fact).toBe(meant);
    expect(results[0].score).toBeGreaterThanOrEqual(results.at(-1).score);
  }
});

describe("of two answers to one question", () => {
  function holdTheClock() {
    vi.useFakeTimers({ toFake: ["Date"] });
    onTestFinished(() => void vi.useRealTimers());
    return () => vi.advanceTimersByTime(60_000);
  }

  test.each([
    ["What is my transfer limit?", ["9,000."]],
    ["What is the transfer limit?", ["9,000.", "2,000."]],
  ])("a user's own wins over a later shared one for %j", async (shared, expected) => {
    const own = ["What is my transfer limit?", "9,000.", { user_id: "ana" }];
    const { facts } = await loopWith([own, [shared, "2,000."]], { privateMemories: true });
    expect([await facts(shared, { user_id: "ana" }), await facts(shared, { user_id: "bo" })]).toEqual([
      expected,
      ["2,000."],
    ]);
  });

  test("the fact written last wins, though a turn is attached to the other", async () => {
    const aMinutePasses = holdTheClock();
    const applies_to = "How long is the return period?";
    const { facts, correct, attach } = await loopWith([]);
    const older = await correct("Till when can I return it?", "7 days.", {}, { applies_to });
    aMinutePasses();
    await correct("Is the return period long?", "30 days.", {}, { applies_to });
    aMinutePasses();
    await attach("sending things back", older.memory_id);
    expect([await facts(applies_to), await facts("return period")]).toEqual([["30 days."], ["30 days."]]);
  });

  test("attaching one question does not lift the mark on another", async () => {
    const aMinutePasses = holdTheClock();
    const { facts, mark, attach, ids } = await loopWith([SHOP[2]]);
    aMinutePasses();
    await mark(SHOP[2][0]);
    aMinutePasses();
    await attach("I want my money back", ids[0]);
    expect([await facts(SHOP[2][0]), await facts("I want my money back")]).toEqual([[], [SHOP[2][1]]]);
  });
});

test("minConfidence moves the bar without a model too, and is checked", async () => {
  const counts = [];
  for (const minConfidence of [0.05, 0.6, 0.99]) {
    const { facts } = await loopWith(SHOP, { minConfidence });
    const queries = ["which password manager do you recommend for teams", "reset password", SHOP[0][0]];
    counts.push((await Promise.all(queries.map((query) => facts(query)))).map(({ length }) => length));
  }
  expect(counts).toEqual([
    [1, 1, 1],
    [0, 1, 1],
    [0, 0, 1],
  ]);
  await expect(loopWith([], { minConfidence: 20 })).rejects.toThrow(/minConfidence.*0 to 1/);
});

const SIGNATURE = `Head of Purchasing, Example Trading Ltd, 12 Harbour Road, Leeds. This message and its attachments are
confidential and meant only for the addressee. If it reached you by mistake, tell the sender and delete every copy.`;

test.each([
  ["a year is no code", "What changed in the 2023 terms?", "What changed in the 2024 terms?", 1],
  ["an amount is no code", "Can I send 250 euros abroad?", "Can I send 175 euros abroad?", 1],
  ["a word joined to a code is no part of it", "What does E1042 mean?", "an E1042-related problem", 1],
  [
    "a user's id is no code",
    "Can <@U04KX7T2QPA> approve travel expenses?",
    "Can <@U07BB3M9ZZC> approve travel expenses?",
    1,
  ],
  [
    "an order's number rules out no error's",
    "The printer shows error 404",
    "The printer of order 55812390 shows an error",
    1,
  ],
  [
    "a signature does not drown a stored question",
    `Do you ship to Norway? ${SIGNATURE}`,
    "shipping to norway",
    1,
  ],
  [
    "nor one that is asked",
    "Do you ship to Norway?",
    `any shipping to norway\n\nKind regards,\n${SIGNATURE}`,
    1,
  ],
  [
    "a short wording that ends a sentence is not quoted",
    "Tea",
    "I waited for weeks. Nobody from your firm offered to help the team or brought us tea.",
    0,
  ],
  ["a greeting matches nothing", "Good morning, can I pay late?", "Good morning, can I park?", 0],
  ["nor does a sentence without a subject", "Can you help?", "My kettle's lid is stuck. Can you help?", 0],
  [
    "a short shared sentence is the subject",
    "I tried twice today. Login fails.",
    "It is the same on my laptop. Login fails.",
    1,
  ],
  ["so is a tag, where little else is said", "[billing] Help", "[billing] problem", 1],
])("%s", async (_, stored, asked, count) => {
  expect(await (await loopWith([[stored, "fact"]])).facts(asked)).toHaveLength(count);
});

test("a wording is exact with a mention in front", async () => {
  expect(await (await both("Parking?")).loop.search("<@U04KX7T2QPA> parking")).toMatchObject([{ score: 1 }]);
});

test("an exact wording leaves room for a second fact that fits", async () => {
  const questions = ["How do I return an item?", "How do I return a damaged item?"];
  expect(await (await both(...questions)).facts(questions[0])).toEqual(questions);
});

test("an attached message of many lines is no thread, and its last line finds the memory", async () => {
  const { facts, attach, ids } = await loopWith(SHOP);
  const last = "How do I get a replacement?";
  await attach(["It came late", "The box was wet", "Two mugs broke", "No invoice", last].join("\n"), ids[6]);
  expect(await facts(last)).toContain(SHOP[6][1]);
});
