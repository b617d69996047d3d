// Search on the real model. The questions were written and labelled by a model.
import { describe, expect, test } from "vitest";
import { holdDeadlines } from "../support/deadlines.js";
import { describeWithModel, realModel } from "../support/model.js";
import { loopWith } from "../support/search.js";
import { FAR, GYM, NEAR } from "./gym.js";

const MEMORIES = GYM.map(({ question, fact }) => [question, fact]);
const factOn = (topic) => GYM.find((one) => one.topic === topic)?.fact;
const [HOURS, CANCEL, PARKING] = ["hours", "cancel", "parking"].map(factOn);

const MOVE =
  `We are moving offices next month. The new building is across the river. The movers come on a Friday.
  Everyone has to pack their own desk. The kitchen will be a lot bigger. Some of the chairs are staying behind.
  Our landlord has been very helpful. The plants travel in a separate van. Nobody has seen the new carpets yet.
  There will be a small party afterwards. The old keys go back to reception. It has been a busy few weeks.`.split(
    /(?<=\.)\s+/,
  );

/** Each text is embedded once for the whole file, since the runtime in CI is slow. */
const vectors = new Map();
let model;
function embedQuery(text) {
  model ??= realModel();
  if (!vectors.has(text)) vectors.set(text, model.embedQuery(text));
  return vectors.get(text);
}
const embeddings = { embedQuery, embedDocuments: (texts) => Promise.all(texts.map(embedQuery)) };

function gymWith(memories, options = {}) {
  holdDeadlines();
  return loopWith(memories, {
    embeddings,
    onError: (error) => expect.unreachable(error.message),
    ...options,
  });
}

async function measure(facts) {
  const share = async (rows, isHit) => {
    let hits = 0;
    for (const [query, fact] of rows) hits += Number(isHit(await facts(query), fact));
    return hits / rows.length;
  };
  const asked = GYM.flatMap(({ asked, fact }) => asked.map((query) => [query, fact]));
  const drawing = (queries) =>
    share(
      queries.map((query) => [query]),
      (found) => found.length > 0,
    );
  return {
    first: await share(asked, (found, fact) => found[0] === fact),
    wrong: await share(asked, (found, fact) => found.filter((one) => one !== fact).length),
    stray: await drawing(FAR),
    near: await drawing(NEAR.map(([, query]) => query)),
  };
}

describeWithModel("search", () => {
  // Release df2c738, with its learned cut-off, ends at 0.68 first and 0.38 wrong.
  test("rewordings find their fact and other questions none, before review and after it", async () => {
    const { facts, attach, mark, ids } = await gymWith(MEMORIES);
    const before = await measure(facts);
    for (const [place, { attached }] of GYM.entries())
      for (const query of attached) await attach(query, ids[place]);
    const taught = await measure(facts);
    for (const [query] of NEAR) if ((await facts(query)).length > 0) await mark(query);
    const after = await measure(facts);

    expect(before.first).toBeGreaterThanOrEqual(0.65);
    for (const { first } of [taught, after]) expect(first).toBeGreaterThanOrEqual(0.72);
    for (const { stray, wrong } of [before, taught, after]) {
      expect(stray).toBeLessThanOrEqual(0.12);
      expect(wrong).toBeLessThanOrEqual(0.3);
    }
    expect(after.near).toBeLessThanOrEqual(0.25);
  });

  test("a lone memory is found by a question that shares no word with it, and by no other", async () => {
    const { facts } = await gymWith([["Can I get a refund?", "Refunds are given within 30 days."]]);
    expect(await facts("I want my money back")).toHaveLength(1);
    for (const query of FAR.slice(0, 10)) expect(await facts(query)).toEqual([]);
  });

  test("minConfidence is the dial, and minScore a floor under it", async () => {
    const found = async (options) =>
      (await gymWith(MEMORIES, options)).loop.search("I want to terminate my contract");
    const [usual] = await found({});
    expect(usual.fact).toBe(CANCEL);
    expect(await found({ minConfidence: 0.999 })).toEqual([]);
    expect(await found({ minConfidence: 0.2, minScore: usual.score })).toMatchObject([{ fact: CANCEL }]);
    expect(await found({ minConfidence: 0.2, minScore: usual.score + 0.01 })).toEqual([]);
    const scores = (await found({ minConfidence: 0 })).map(({ score }) => score);
    expect([scores.length, scores]).toEqual([3, scores.toSorted((first, second) => second - first)]);
  });

  test.each([
    ["how do I cancel", "Is there a notice period for cancelling?", "Cancelling takes one month's notice."],
    ["Do you have a car park?", "Does parking cost anything?", "Parking is free for two hours."],
    ["What time do you close?", "Are you open on public holidays?", "On holidays we close at 2 pm."],
    ["What are your opening times?", "Are you open on weekends?", "On weekends we open at 8."],
  ])("%s gets both facts that fit", async (query, question, fact) => {
    const [first] = await (await gymWith(MEMORIES)).facts(query);
    const { facts } = await gymWith([...MEMORIES, [question, fact]]);
    expect((await facts(query)).sort()).toEqual([first, fact].sort());
  });

  test("the facts for one question come together, the later first, though the earlier is likelier", async () => {
    const facts = ["You get your money back within 30 days.", "Not on sale items."];
    const refunds = facts.map((fact, place) => ["Can I get a refund?", fact, { tags: [`shop ${place}`] }]);
    const shop = await gymWith([...MEMORIES, ...refunds]);
    for (const query of ["I want my money back", "Will you reimburse me?"])
      expect(await shop.facts(query)).toEqual(facts.toReversed());
  });

  test.each([
    ["What are your hours and how can I stop my plan?", [HOURS, CANCEL]],
    ["What time do you close? Also, where can I park my car?", [HOURS, PARKING]],
    ["I want to terminate my contract, and I need a place to park", [CANCEL, PARKING]],
    ["what time do you close, where can I park my car", [HOURS, PARKING]],
    ["1) what time do you close 2) where can I park my car", [HOURS, PARKING]],
    ["Tell me your hours. Where can I park my car?", [HOURS, PARKING]],
  ])("%s gets the fact for each thing", async (query, expected) => {
    expect((await (await gymWith(MEMORIES)).facts(query)).sort()).toEqual(expected.sort());
  });

  test.each([
    [12, "How do I terminate my contract?", [CANCEL]],
    [6, "How do I terminate my contract?", [CANCEL]],
    [5, "I would like to terminate my subscription.", [CANCEL]],
    [0, "Where can I park my car?", [PARKING]],
    [12, "Who painted the Night Watch?", []],
  ])("after %d sentences of a long message, %j is searched by itself", async (place, sentence, expected) => {
    const { facts } = await gymWith(MEMORIES);
    expect(await facts(MOVE.toSpliced(place, 0, sentence).join(" "))).toEqual(expected);
  });

  test.each([
    ["Do you have a car park?\nHow much does it cost?", [PARKING]],
    ["How do I terminate my contract?\nAre you sure?", [CANCEL]],
    ["What time do you close?\nAnd on Sundays?", [HOURS]],
    ["Who painted the Night Watch?\nHow much does it cost?", []],
  ])("the follow-up %j gets the fact of its thread", async (query, expected) => {
    expect(await (await gymWith(MEMORIES)).facts(query)).toEqual(expected);
  });

  test("a code decides", async () => {
    const errors = [1041, 1042, 1043].map((code) => [`The treadmill shows error E${code}`, `Fix ${code}.`]);
    const { facts } = await gymWith([...MEMORIES, ...errors]);
    expect([
      await facts("Error E1042,\nhow do I fix it?"),
      await facts("The treadmill shows error E1077"),
    ]).toEqual([["Fix 1042."], []]);
  });

  test.each(["How can I switch off automatic renewal?", "I want to disable auto-renew on my plan"])(
    "%s gets the fact for turning it off first",
    async (query) => {
      const twins = ["off", "on"].map((way) => [`How do I turn ${way} automatic renewal?`, `Choose ${way}.`]);
      expect((await (await gymWith([...MEMORIES, ...twins])).facts(query))[0]).toBe("Choose off.");
    },
  );

  test.each(["<@U04KX7T2QPA> ", "[shop-4471] ", "Hey ShopBot, "])(
    "%j in front of every question decides nothing",
    async (front) => {
      const { facts } = await gymWith([[`${front}Do you sell candles?`, "Only scented ones."]]);
      for (const query of FAR.slice(0, 5)) expect(await facts(front + query)).toEqual([]);
      expect(await facts(`${front}Can I buy tea lights from you?`)).toEqual(["Only scented ones."]);
    },
  );

  test("a signature that two messages share does not make them alike", async () => {
    const signed = (text) => `${text}\n${MOVE.slice(0, 6).join(" ")}`;
    const { facts } = await gymWith([[signed("Do you sell candles?"), "Only scented ones."]]);
    for (const query of FAR.slice(0, 3)) expect(await facts(signed(query))).toEqual([]);
    expect(await facts(signed("Can I buy candles there?"))).toEqual(["Only scented ones."]);
  });

  describe("text that it cannot read is searched by words", () => {
    const FOREIGN = [
      ["Πόσο κοστίζει η συνδρομή;", "Πόσο κοστίζει μια συνδρομή;", "Έχετε πισίνα για παιδιά;"],
      ["駐車場はありますか？", "駐車場について教えて", "今日の天気はどうですか？"],
      ["Как отменить подписку?", "хочу отменить подписку", "Где купить билеты в театр?"],
      ["Qual é o limite do Pix à noite?", "limite noturno do pix", "Onde fica a agência mais próxima?"],
      ["Wie ändere ich mein Passwort?", "Passwort ändern", "Wann kommt meine Bestellung an?"],
    ];

    test.each(FOREIGN)("%s, among other languages", async (stored, reworded, unrelated) => {
      const { facts } = await gymWith([...MEMORIES, ...FOREIGN.map(([question]) => [question, question])]);
      expect([
        await facts(reworded),
        await facts(unrelated),
        await facts("I want to terminate my contract"),
      ]).toEqual([[stored], [], [CANCEL]]);
    });
  });
});
