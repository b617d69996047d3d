import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openLocal } from "../support/databases.js";
import { annotation, range, scratch } from "../support/helpers.js";
import { describeWithModel } from "../support/model.js";
import { PATIENT, startCommand, startServer } from "../support/processes.js";
import { GYM, NEAR_MISSES, topicOf } from "./review-questions.js";
import { logAll, SHOP_QUESTIONS } from "./review-traffic.js";

const CARD = [
  "When will my new card arrive?",
  "When will my new card arrive, please?",
  "So when will my new card arrive?",
];
const MODEL = ["--embeddings", "local"];

const idsOf = (turns) => turns.map(({ turn_id }) => turn_id);
const questionsOf = (turns) => turns.map(({ question }) => question);

async function start(args: string[] = []) {
  const server = await startServer({ env: PATIENT, args });
  const ask = async (path, body?, init?) => (await server.call(`/review${path}`, body, init)).json();
  async function list(query = "") {
    while (true) {
      const page = await ask(`/groups?limit=200${query}`);
      if (page.isSettled) return page.groups;
    }
  }
  const open = async (ids) => (await ask("/groups/open", { groups: [ids] })).turns;
  const openAll = async (query = "") => Promise.all((await list(query)).map(({ ids }) => open(ids)));
  return { server, store: openLocal(server.database), ask, list, open, openAll };
}

function ticksNoNearMiss(args: string[]) {
  test("a question that turns on one word is never ticked for its twin, nor flagged as answered", async () => {
    const { store, open, list } = await start(args);
    const pairs = await Promise.all(NEAR_MISSES.map((pair) => logAll(store, pair)));
    await list();
    const ticked = [];
    for (const pair of pairs)
      ticked.push(...questionsOf((await open(idsOf(pair))).filter(({ isSame }) => isSame)));
    expect(ticked).toEqual(NEAR_MISSES.map(([first]) => first));
    for (const [first] of pairs) await store.correct(first.turn_id, { correction: `See ${first.turn_id}.` });
    expect(await list("&covered=1")).toEqual([]);
  });

  test("questions that share a long template are neither lumped together nor ticked for each other", async () => {
    const { store, openAll } = await start(args);
    const form =
      "Contact form of the Riverside Gym. The member has accepted the privacy policy and wants a reply by email.";
    const questions = Object.values(GYM).flatMap((wordings) => wordings.slice(0, 3));
    await logAll(
      store,
      questions.map((question) => `${form} Message: ${question}`),
    );
    const groups = await openAll();
    const topicsOf = (turns) => new Set(turns.map(({ question }) => topicOf(question.split("Message: ")[1])));
    for (const turns of groups) expect(topicsOf(turns.filter(({ isSame }) => isSame)).size).toBe(1);
    expect(Math.max(...groups.map((turns) => topicsOf(turns).size))).toBeLessThanOrEqual(3);
  });
}

describe("by words", () => {
  ticksNoNearMiss([]);

  test("only the same question is ticked, and the rest of its group follows unticked", async () => {
    const { store, openAll } = await start();
    await logAll(store, [CARD[0], "Has my new card arrived?", CARD[1]]);
    expect(await openAll()).toMatchObject([
      [
        { question: CARD[0], isSame: true },
        { question: CARD[1], isSame: true },
        { question: "Has my new card arrived?", isSame: false },
      ],
    ]);
  });

  test("a complaint leads its group, and otherwise the most typical question does", async () => {
    const { store, list } = await start();
    const odd = "My new card, will it arrive by post?";
    await logAll(store, [odd, ...CARD]);
    expect(await list()).toMatchObject([{ first: { question: CARD[0] }, ids: { length: 4 } }]);
    await store.logTurn(odd, "Please ask in the shop.", { signals: { thumbs_down: true } });
    expect(await list()).toMatchObject([{ first: { question: odd }, ids: { length: 4 } }]);
  });

  test("approving may take along no other answer and no complaint", async () => {
    const { store, open } = await start();
    const turns = await logAll(store, [...CARD, "When will the new card arrive?"]);
    await store.logTurn(CARD[1], "Never.");
    await store.logTurn(CARD[2], "Please ask in the shop.", { signals: { thumbs_down: true } });
    const along = (await open(idsOf(turns))).filter(({ hasSameAnswer }) => hasSameAnswer);
    expect(questionsOf(along)).toEqual([CARD[0], "When will the new card arrive?"]);
  });

  test("a turn that was left unticked is neither offered nor flagged for that correction", async () => {
    const { store, ask, list } = await start();
    const [first, unticked, unseen] = idsOf(await logAll(store, CARD));
    await list();
    const { memory_id } = await ask("/groups/correct", {
      turn_ids: [first],
      passed: [unticked],
      correction: "In a week.",
    });
    expect(idsOf((await ask("/groups/offers", { memory_id })).turns)).toEqual([unseen]);
    expect(await list("&covered=1")).toMatchObject([{ ids: [unseen] }]);
  });

  test("what a correction leaves of a group ranks below a subject that has none, until it is undone", async () => {
    const { store, ask, list } = await start();
    await logAll(store, [
      ...CARD,
      "When will the new card arrive?",
      "Is the parking free?",
      "Is parking free?",
    ]);
    const sizes = async () => (await list()).map(({ repeats }) => repeats);
    const [{ ids }] = await list();
    const { change_id } = await ask("/groups/correct", { turn_ids: [ids[0]], correction: "In a week." });
    expect(await sizes()).toEqual([2, 3]);
    await ask(`/history/${change_id}/undo`, {});
    expect(await sizes()).toEqual([4, 2]);
  });

  test("undo brings each group back as it was", async () => {
    const { store, ask, list } = await start();
    await logAll(store, [...SHOP_QUESTIONS.filter((_, place) => place % 150 < 30), ...CARD]);
    await logAll(
      store,
      range(60).map((number) => `Where is locker ${number} in the changing room?`),
    );
    const before = await list();
    expect(before[0].ids.length).toBeGreaterThan(30);
    const changes = [];
    for (const [place, verdict] of ["approve", "dismiss", "correct", "unrelated"].entries()) {
      changes.unshift(
        await ask(`/groups/${verdict}`, { turn_ids: before[place].ids, correction: "Upstairs." }),
      );
      expect(await list()).toHaveLength(before.length - place - 1);
    }
    for (const { change_id } of changes) await ask(`/history/${change_id}/undo`, {});
    expect(await list()).toEqual(before);
  });

  test("a reviewer who opens the page again is not kept from the group that they had open", async () => {
    const { server, store, ask } = await start();
    const added = await startCommand([
      "keys",
      "add",
      "maria",
      "--role",
      "reviewer",
      "--database",
      server.database,
    ]).ended;
    const maria = { headers: { Authorization: `Bearer ${/ak_\w+/.exec(added.stdout)?.[0]}` } };
    const groups = idsOf(await logAll(store, [CARD[0], "Is the parking free?"])).map((id) => [id]);
    await ask("/groups/open?desk=closed", { groups }, maria);
    const again = await ask("/groups/open?desk=new", { groups }, maria);
    expect([questionsOf(again.turns), again.takenBy]).toEqual([[CARD[0]], undefined]);
    expect((await ask("/groups?desk=other")).groups[0].takenBy).toBe("maria");
  });

  test.each([
    ["tenant", [], { tags: ["web", "acme"] }, { tags: ["web", "globex"] }],
    ["user", ["--private-memories"], { user_id: "ana" }, { user_id: "bob" }],
  ])(
    "one %s's correction is not offered, suggested or flagged for another's turn",
    async (_, args, own, other) => {
      const { store, ask, list } = await start(args);
      const [first, second] = idsOf(await logAll(store, CARD.slice(0, 2), own));
      const [foreign] = idsOf(await logAll(store, CARD.slice(2), other));
      const { memory_id } = await ask("/groups/correct", { turn_ids: [first], correction: "In a week." });
      expect(idsOf((await ask("/groups/offers", { memory_id })).turns)).toEqual([second]);
      expect(await list("&covered=1")).toMatchObject([{ ids: [second] }]);
      const suggested = async (id) => (await ask("/groups/suggestions", { turn_ids: [id] })).memories;
      expect([await suggested(second), await suggested(foreign)]).toMatchObject([
        [{ id: memory_id, isDrawn: true }],
        [],
      ]);
    },
  );

  test("a correction embeds none of its questions again, since searches wait for that", async () => {
    const [module, log] = ["embedder.mjs", "texts.txt"].map((name) => join(scratch(), name));
    writeFileSync(
      module,
      `import { appendFileSync } from "node:fs";
      import { createHash } from "node:crypto";
      async function embedQuery(text) {
        appendFileSync(${JSON.stringify(log)}, JSON.stringify(text) + "\\n");
        return [...createHash("sha512").update(text).digest()].map((byte) => byte - 128);
      }
      export default { embedQuery, embedDocuments: (texts) => Promise.all(texts.map(embedQuery)) };`,
    );
    const { server, store, ask, list } = await start(["--embeddings", module]);
    const turn_ids = idsOf(await logAll(store, GYM.hours));
    await list();
    await ask("/groups/correct", { turn_ids, correction: "From 9 to 5." });
    await server.call("/v1/memories/search", { query: "Open today?" });
    await list();
    const embedded = readFileSync(log, "utf8").split("\n");
    expect(embedded.join()).toContain("From 9 to 5.");
    for (const question of GYM.hours)
      expect(embedded.filter((text) => text === JSON.stringify(question))).toHaveLength(1);
  });

  test("turns with other tags are another group", async () => {
    const { store, openAll } = await start();
    await logAll(store, CARD.slice(0, 2), { tags: ["acme"] });
    await logAll(store, CARD.slice(2), { tags: ["globex"] });
    expect((await openAll()).map(questionsOf)).toEqual([CARD.slice(0, 2), CARD.slice(2)]);
  });

  test.each([
    ["hangs", "new Promise(() => {})"],
    ["fails", 'Promise.reject(new Error("down"))'],
  ])("words serve, and turns are logged, while the model %s", async (_, result) => {
    const module = join(scratch(), "embeddings.mjs");
    writeFileSync(
      module,
      `const embed = () => ${result}; export default { embedQuery: embed, embedDocuments: embed };`,
    );
    const { server, ask } = await start(["--embeddings", module]);
    for (const [place, question] of CARD.entries()) {
      expect((await server.call("/v1/turns", { question, agent_response: "a" })).status).toBe(200);
      expect((await ask("/groups")).groups).toMatchObject([{ ids: { length: place + 1 } }]);
    }
  });
});

describeWithModel("by meaning", () => {
  ticksNoNearMiss(MODEL);

  test("more is grouped and ticked than by words, and no tick is on another topic", async () => {
    async function tally(args) {
      const { store, openAll } = await start(args);
      await logAll(store, Object.values(GYM).flat());
      const others = (await openAll()).flatMap(([first, ...rest]) =>
        rest.map(({ question, isSame }) => ({ isSame, fits: topicOf(question) === topicOf(first.question) })),
      );
      expect(others.filter(({ isSame, fits }) => isSame && !fits)).toEqual([]);
      return {
        grouped: others.filter(({ fits }) => fits).length,
        ticked: others.filter(({ isSame }) => isSame).length,
      };
    }
    const [byWords, byMeaning] = [await tally([]), await tally(MODEL)];
    expect(byMeaning.grouped).toBeGreaterThan(1.5 * byWords.grouped);
    expect(byMeaning.ticked).toBeGreaterThan(byWords.ticked);
  });

  test("offers, suggestions and look-alikes go by meaning", async () => {
    const { store, ask, list } = await start(MODEL);
    const { memory_id } = await store.annotate(annotation("How do I cancel my membership?", "Write to us."));
    const [quit] = await logAll(store, ["I want to end the subscription", ...GYM.towels, ...GYM.parking]);
    await list();
    expect(idsOf((await ask("/groups/offers", { memory_id })).turns)).toEqual([quit.turn_id]);
    expect((await ask("/groups/suggestions", { turn_ids: [quit.turn_id] })).memories).toMatchObject([
      { id: memory_id },
    ]);

    await store.annotate(annotation("Can I bring my dog?", "Yes."));
    await store.annotate(annotation("Are dogs allowed inside?", "No."));
    const facts = async () =>
      (await ask("/memories/look-alikes")).pairs.map((pair) => pair.map(({ fact }) => fact).sort());
    await expect.poll(facts).toEqual([["No.", "Yes."]]);
  });

  test("a correction on a neighbouring subject is not suggested", async () => {
    const { store, ask, list } = await start(MODEL);
    await store.annotate(annotation("How do I cancel my membership?", "Write to us."));
    const turns = await logAll(store, [GYM.parking[0], GYM.charged[0], GYM.lostCard[0]]);
    await list();
    expect((await ask("/groups/suggestions", { turn_ids: idsOf(turns) })).memories).toEqual([]);
  });

  test("text that the model cannot read is grouped by its words", async () => {
    const { store, openAll } = await start(MODEL);
    const groups = [
      ["駐車場はありますか", "駐車場はありますか、教えて"],
      ["タオルを借りられますか"],
      ["退会したいです"],
      ["Πού μπορώ να παρκάρω;"],
      ["Ξέχασα τον κωδικό μου"],
    ];
    await logAll(store, groups.flat());
    expect((await openAll()).map(questionsOf)).toEqual(groups);
  });
});
