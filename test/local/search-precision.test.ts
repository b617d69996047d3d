import { describe, expect, test } from "vitest";
import { range } from "../support/helpers.js";
import { loopWith, SHOP } from "../support/search.js";

describe("a result", () => {
  test("holds a fact once, however many memories have it", async () => {
    const { facts } = await loopWith([
      ["Can I get a refund?", "Within 30 days."],
      ["Is a refund possible?", "within 30  days"],
      ["Refund?", "Within 30 days."],
    ]);
    expect(await facts("refund")).toHaveLength(1);
  });

  test("has no weak hit beside a strong one, unless the strong one is out of scope", async () => {
    const { facts } = await loopWith([
      ["How do I reset my password?", "strong"],
      ["Is my password stored safely?", "weak", { tags: ["security"] }],
    ]);
    expect(await facts("reset my password")).toEqual(["strong"]);
    expect(await facts("reset my password", { tags: ["security"] })).toEqual(["weak"]);
  });

  test.each([
    "Can I get a refund, and what are your opening hours?",
    "what are your opening hours and can i get a refund",
    "Is a refund possible? Also, what are the opening hours?",
    "1. Can I get a refund?\n2. What are your opening hours?",
  ])("answers both halves of %j", async (query) => {
    const { facts } = await loopWith(SHOP);
    expect((await facts(query)).sort()).toEqual(["Nine to five.", "Within 30 days."]);
  });

  test("puts the plan that is asked for first, and gives each fact its question", async () => {
    const { loop, correct } = await loopWith([["When do you open?", "At nine."]]);
    for (const [plan, fee] of Object.entries({ A: 5, B: 7, C: 9 })) {
      const question = `What is the fee of plan ${plan}?`;
      await correct(question, `It is ${fee} euros.`, {}, { applies_to: question });
    }
    for (const plan of ["A", "B", "C"])
      expect((await loop.search(`plan ${plan} fee`))[0].applies_to).toBe(`What is the fee of plan ${plan}?`);
    expect((await loop.search("When do you open?"))[0]).not.toHaveProperty("applies_to");
  });

  test.each([
    ["Convert euros to pounds", "Convert pounds to euros"],
    ["Is version 1.5 supported?", "Is version 15 supported?"],
  ])("puts the very words of %j before the newer %j", async (asked, other) => {
    const { facts } = await loopWith([asked, other].map((question) => [question, question]));
    expect((await facts(asked))[0]).toBe(asked);
  });

  test("puts the newer of two memories for one question first, though the older fact fits better", async () => {
    const { facts } = await loopWith([
      ["How long is the return period?", "The return period is 7 days.", { tags: ["old"] }],
      ["How long is the return period?", "A fortnight."],
    ]);
    expect(await facts("return period")).toEqual(["A fortnight.", "The return period is 7 days."]);
  });

  test("has the newest alone of one question corrected on three users' turns", async () => {
    const { facts, correct } = await loopWith([]);
    const applies_to = "How long is the return period?";
    for (const days of [7, 14, 30])
      await correct(applies_to, `${days} days.`, { user_id: `u${days}` }, { applies_to });
    expect(await facts(applies_to)).toEqual(["30 days."]);
    expect(await facts(applies_to, { user_id: "u7" })).toEqual(["7 days."]);
  });
});

describe("codes", () => {
  test.each([
    ["E", "E"],
    ["", ""],
    ["HX-", "hx"],
    ["0x8007", "0X8007"],
    ["ERR_", "err-"],
    ["4410-22", "4410-22"],
    ["E", ""],
  ])(
    "stored as %j and a number, asked as %j: a code finds its fact alone, and an unknown one none",
    async (stored, asked) => {
      const { facts } = await loopWith(
        range(20).map((n) => [
          `What does error ${stored}${1030 + n} mean?`,
          `Fix ${"abcdefghijklmnopqrst"[n]}.`,
        ]),
      );
      expect(
        await facts(`The display started flashing ${asked}1042 this morning, what should I do?`),
      ).toEqual(["Fix m."]);
      expect(await facts(`What does error ${asked}1042 mean?`)).toEqual(["Fix m."]);
      expect(await facts(`What does error ${asked}1077 mean?`)).toEqual([]);
      expect((await facts(`I see ${asked}1030 and ${asked}1031`)).sort()).toEqual(["Fix a.", "Fix b."]);
    },
  );

  test.each([
    ["What does error 404 mean?", "I keep getting error 404", "What does error 500 mean?"],
    ["What does F5 mean on the oven?", "it beeps and shows f5", "What does F7 mean on the oven?"],
    ["What does error 2001 mean?", "it started flashing 2001 today", "What does error 2002 mean?"],
    ["错误E1042是什么意思？", "屏幕今天一直显示Ｅ１０４２", "错误E1043是什么意思？"],
    ["Is part AB-1234-X in stock?", "I need two of ab1234x", "Is part AB-1234-Y in stock?"],
    ["What is ERR_CONN_RESET?", "my browser says err_conn_reset today", "What is ERR_CONN_CLOSED?"],
    ["My X200 shows E1042", "E1042 again", "My X200 shows E1043"],
  ])("%s is found by its code only", async (stored, same, other) => {
    const { facts } = await loopWith([[stored, "fact"]]);
    expect([await facts(same), await facts(other)]).toEqual([["fact"], []]);
  });

  test.each([
    ["Can I transfer $250 abroad?", "Can I transfer $1,750 abroad?", "My shoes were $250"],
    ["Can I book a table at 7pm?", "Can I book a table at 8:30pm?", "Is there a train at 7pm?"],
    ["Is there a 30-day trial period?", "Is there a 14-day trial period?", "Do you sell 30-day bus passes?"],
  ])("the quantity in %s decides nothing", async (stored, another, unrelated) => {
    const { facts } = await loopWith([[stored, "fact"]]);
    expect([await facts(another), await facts(unrelated)]).toEqual([["fact"], []]);
  });

  test("an order's number stops deciding once two others are attached", async () => {
    const { facts, attach, ids } = await loopWith([["Where is my order 558123?", "See the tracking page."]]);
    expect(await facts("Where is my order 771204?")).toEqual([]);
    for (const number of [160553, 902117]) await attach(`Where is my order ${number}?`, ids[0]);
    expect(await facts("Where is my order 771204?")).toHaveLength(1);
  });
});

const NOTICE =
  "This message and its attachments are confidential and meant only for the addressee. If it reached you by " +
  "mistake, tell the sender and delete every copy.";
const SIGNATURE = `Head of Purchasing, Example Trading Ltd, 12 Harbour Road, Leeds LS1 4AP, phone 0113 496 0123. ${NOTICE}`;

describe.each([
  ["a familiar form", (text) => `Dear team,\n\n${text}\n\nKind regards,\n${SIGNATURE}`],
  [
    "one line",
    (text) => `Hello there, I hope that your week is going well. ${text} Thanks a lot. ${SIGNATURE}`,
  ],
  ["three lines", (text) => `Moi kaikki!\n${text}\n${SIGNATURE}`],
  ["a signature without stops", (text) => `Hi, ${text} ${SIGNATURE.replace(/[.,]/g, "")}`],
  [
    "a signature that asks",
    (text) => `Hej,\n\n${text}\n\nMvh\n${SIGNATURE}\nDo you really need to print this?`,
  ],
  [
    "a Chinese signature",
    (text) =>
      `${text}\n\n示例贸易有限公司采购部\n本邮件及其附件含有保密信息，仅限指定收件人使用。如果您错收了本邮件，请立即通知发件人并删除。`,
  ],
])("an e-mail in %s", (_, mail) => {
  test("finds each stored question inside it, and no other", async () => {
    const { facts } = await loopWith(SHOP);
    for (const [question, fact] of SHOP) expect(await facts(mail(question))).toEqual([fact]);
  });

  test.each(["How do I reset my password?", "My parcel arrived damaged."])(
    "as a memory of %j, is found by that and not by its signature",
    async (question) => {
      const { facts } = await loopWith([[mail(question), "fact"]]);
      for (const other of ["Do you ship to Norway?", "What is the fee?", "The invoice has a wrong total."])
        expect(await facts(mail(other))).toEqual([]);
      expect(await facts(mail(question))).toEqual(["fact"]);
      expect(await facts(mail(question.replace(/my/i, "the")))).toEqual(["fact"]);
      expect(await facts(question)).toEqual(["fact"]);
    },
  );
});

test.each([
  ["how do I reset my password", "where is my last invoice", ` ${SIGNATURE.replace(/[.,]/g, "")}`],
  ["Do you ship abroad?", "Can I pay late?", "\nPurchasing, Example Trading Ltd"],
])("a signature that is unmarked or short does not make %j match %j", async (stored, other, signature) => {
  const { facts } = await loopWith([[stored + signature, "fact"]]);
  expect([await facts(other + signature), await facts(`so ${stored}${signature}`)]).toEqual([[], ["fact"]]);
});

test("a weak hit on a signature's words is left out beside a question that is found inside the message", async () => {
  const { facts } = await loopWith([...SHOP, ["Are attachments kept confidential?", "Always."]]);
  expect(await facts(`Do you ship to Norway?\n\n${SIGNATURE}`)).toEqual(["Yes, by sea."]);
});

describe("acknowledgements", () => {
  test.each([
    ["ok", "Is it ok to pay late?"],
    ["Okkk, thanks a lot! 👍", "Thanks, is it okkk to pay a lot?"],
    ["可以", "可以退货吗？"],
    ["好的，谢谢", "好的商品能退吗，谢谢"],
    ["Vale, gracias", "¿Cuánto vale?"],
    ["d’accord", "Faut-il un accord ?"],
    ["Хорошо", "Это хорошо работает?"],
    ["大丈夫です", "返品しても大丈夫ですか"],
    ["ได้ครับ", "คืนได้ไหมครับ"],
  ])("%s finds nothing", async (acknowledgement, stored) => {
    const { facts } = await loopWith([[stored, "fact"]]);
    expect([await facts(acknowledgement), await facts(stored)]).toEqual([[], ["fact"]]);
  });

  test("one word with a subject still finds its fact", async () => {
    const { facts } = await loopWith([...SHOP, ["可以退货吗？", "可以。"]]);
    expect([await facts("refund"), await facts("ok, refund"), await facts("退货")]).toEqual([
      ["Within 30 days."],
      ["Within 30 days."],
      ["可以。"],
    ]);
  });
});

test.each([
  ["ما هي رسوم الشحن؟", "مَا هِيَ رُسُومُ الشَّحْنِ؟"],
  ["اين الطلب ٤٥٦٧", "أيـــن الطلب 4567"],
  ["מה דמי המשלוח?", "מַה דְּמֵי הַמִּשְׁלוֹחַ?"],
  ["Πόσος είναι ο φόρος;", "ΠΟΣΟΣ ΕΙΝΑΙ Ο ΦΟΡΟΣ;"],
  ["Wie groß ist die Straße?", "WIE GROSS IST DIE STRASSE?"],
  ["Kapı ışığı sıcak mı?", "KAPI IŞIĞI SICAK MI?"],
  ["Gdzie złożyć wniosek?", "gdzie zlozyc wniosek"],
  ["Где мой счёт?", "где́ мой счет"],
  ["फ़ीस ज़्यादा क्यों है", "फीस ज्यादा क्यों है"],
])("optional marks and case do not matter: %s", async (stored, asked) => {
  const { loop } = await loopWith([[stored, "fact"]]);
  expect(await loop.search(asked)).toMatchObject([{ score: 1 }]);
});

describe("scope", () => {
  const BALANCES = [
    ["What is my balance?", "ana's", { user_id: "ana" }],
    ["What is my balance?", "bo's", { user_id: "bo" }],
    ["Where do I see my balance?", "shared"],
  ];

  test("with privateMemories a user finds their own and the shared, and nobody else's", async () => {
    const { facts } = await loopWith(BALANCES, { privateMemories: true });
    expect((await facts("my balance", { user_id: "ana" })).sort()).toEqual(["ana's", "shared"]);
    expect([await facts("my balance", { user_id: "cy" }), await facts("my balance")]).toEqual([
      ["shared"],
      ["shared"],
    ]);
  });

  test("a user's memory is found behind any number of other users' better ones", async () => {
    const crowd = range(60).map((n) => ["What is my balance?", `${n}`, { user_id: `u${n}` }]);
    const { facts } = await loopWith([["Is the balance shown?", "ana's", { user_id: "ana" }], ...crowd]);
    expect(await facts("What is my balance?", { user_id: "ana" })).toEqual(["ana's"]);
  });

  test("a memory past its expiry is kept, but not found", async () => {
    const { loop, facts, ids } = await loopWith([SHOP[2]]);
    await loop.updateMemory(ids[0], { expires_at: "2999-01-01T00:00:00Z" });
    expect(await facts("refund")).toHaveLength(1);
    await loop.updateMemory(ids[0], { expires_at: "2001-01-01T00:00:00Z" });
    expect([await facts("refund"), (await loop.listMemories()).length]).toEqual([[], 1]);
  });
});
