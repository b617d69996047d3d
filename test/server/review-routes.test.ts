import { once } from "node:events";
import { request } from "node:http";
import { expect, test } from "vitest";
import { openLocal } from "../support/databases.js";
import { annotation, range } from "../support/helpers.js";
import { PATIENT, startCommand, startServer } from "../support/processes.js";
import { logAll } from "./review-traffic.js";

const CARD = ["When will my new card arrive?", "When does my new card arrive?", "Has my new card arrived?"];

async function start(args: string[] = []) {
  const server = await startServer({ env: PATIENT, args });
  const ask = async (path, body?, init?) => (await server.call(`/review${path}`, body, init)).json();
  const firstQuestions = async (query = "") =>
    (await ask(`/groups${query}`)).groups.map(({ first, ids }) => [first.question, ids.length]);
  return { server, store: openLocal(server.database), ask, firstQuestions };
}

test("alike turns rank by their joint weight, and other codes and other threads stay apart", async () => {
  const { store, firstQuestions } = await start();
  const { memory_id } = await store.annotate(annotation("Fees?", "None."));
  await store.logTurn("Why is the shop shut?", "a", { signals: { truncated: true, refusal: true } });
  await logAll(store, CARD.slice(0, 2), { signals: { truncated: true } });
  expect(await firstQuestions()).toEqual([
    [CARD[0], 2],
    ["Why is the shop shut?", 1],
  ]);

  await logAll(store, CARD.slice(2));
  await logAll(store, ["The display shows error E1042", "The display shows error E1043"]);
  for (const [question, earlier] of [
    ["What does it cost?", "Wrapping?"],
    ["And what does it cost?", "Wrapping?"],
    ["So what does it cost?", "Pianos?"],
  ])
    await store.logTurn(question, "a", { metadata: { follows: [earlier] } });
  await store.logTurn("Is it free?", "No.", {
    signals: { thumbs_down: true },
    metadata: { memory_ids: [memory_id] },
  });
  expect(await firstQuestions()).toEqual([
    ["Is it free?", 1],
    [CARD[0], 3],
    ["Why is the shop shut?", 1],
    ["What does it cost?", 2],
    ["The display shows error E1042", 1],
    ["The display shows error E1043", 1],
    ["So what does it cost?", 1],
  ]);
  expect(await firstQuestions("?text=arrive+card+when")).toEqual([[CARD[0], 2]]);
});

test("a turn is marked while a newer memory would answer it", async () => {
  const { store, ask, firstQuestions } = await start();
  const covered = () => firstQuestions("?covered=1");
  const { memory_id: known } = await store.annotate(annotation("Do you ship to Norway?", "No."));
  await store.logTurn("Do you ship to Norway too?", "a", { metadata: { memory_ids: [known] } });
  await logAll(store, [CARD[0], "Is the parking free?"]);
  expect(await covered()).toEqual([]);

  const { memory_id } = await store.annotate(annotation(CARD[1], "In a week."));
  await store.updateMemory(known, { wordings: ["Norwegian shipping?"] });
  expect(await covered()).toEqual([[CARD[0], 1]]);
  await store.updateMemory(known, { fact: "Yes, since May." });
  await store.deleteMemory(memory_id);
  expect([await covered(), (await ask("/groups")).covered]).toEqual([[["Do you ship to Norway too?", 1]], 1]);
});

test("offers are ranked again by the ticks, and keep a private memory to its user", async () => {
  const { store, ask } = await start(["--private-memories"]);
  const questions = [
    "Where is my parcel now?",
    "Is my parcel with the courier?",
    "Has the courier got it?",
    "Do you sell soap?",
  ];
  const [, { turn_id }] = await logAll(store, questions, { user_id: "ana" });
  const offered = async (rest, ticked = []) => {
    const { memory_id } = await store.annotate(annotation("Where is my parcel?", "See Orders.", rest));
    return (await ask("/groups/offers", { memory_id, ticked })).turns.map(({ question }) => question);
  };
  expect(await offered({})).toEqual(questions.slice(0, 2));
  expect(await offered({}, [turn_id])).toEqual([questions[0], questions[2]]);
  expect([await offered({ user_id: "bob" }), (await store.pendingTurns()).length]).toEqual([[], 4]);
});

test("two reviewers who work from the top never meet, and history has the key's name", async () => {
  const { server, store, ask } = await start();
  const added = await startCommand([
    "keys",
    "add",
    "night shift",
    "--role",
    "reviewer",
    "--database",
    server.database,
  ]).ended;
  const named = { headers: { Authorization: `Bearer ${/ak_\w+/.exec(added.stdout)?.[0]}` } };
  await logAll(
    store,
    range(20).map((number) => `Order A${number}00X?`),
  );
  const groups = (await ask("/groups")).groups.map(({ ids }) => ids);
  async function work(desk, init = {}) {
    for (const _ of range(10)) {
      const { turns } = await ask(`/groups/open?desk=${desk}`, { groups }, init);
      await ask("/groups/approve", { turn_ids: [turns[0].turn_id] }, init);
    }
  }
  await Promise.all([work("first"), work("second", named)]);
  const history = await ask("/history");
  expect([history.length, history.filter(({ reviewer }) => reviewer === "night shift").length]).toEqual([
    20, 10,
  ]);
});

test("a reviewer keeps the open turn when late offers arrive, and when the server has forgotten the tab", async () => {
  const { server, store, ask } = await start();
  const { memory_id } = await store.annotate(annotation(CARD[1], "In a week."));
  const [card, parking] = await logAll(store, [CARD[0], "Is the parking free?"]);
  const taken = async () =>
    (await ask("/groups?desk=other")).groups.flatMap(({ ids, takenBy }) => (takenBy ? ids : []));

  const offers = request(`${server.url}/review/groups/offers?desk=mine`, {
    method: "POST",
    headers: { Authorization: `Bearer ${server.key}`, Expect: "100-continue" },
  });
  await once(offers, "continue");
  await ask("/groups/open?desk=mine", { groups: [[parking.turn_id]] });
  const [reply] = await once(offers.end(JSON.stringify({ memory_id })), "response");
  expect([reply.resume().statusCode, await taken()]).toEqual([200, [parking.turn_id]]);

  await ask(`/groups?desk=woken&open=${card.turn_id}`);
  expect(await taken()).toEqual([card.turn_id, parking.turn_id]);
});

test("a colleague's attachment to the same memory is no conflict, but an edit is", async () => {
  const { store, ask } = await start();
  const { memory_id } = await store.annotate(annotation("Card delivery?", "In a week."));
  const [{ updated_at }] = await store.listMemories();
  const ids = (await logAll(store, [...CARD, "Where is my card?"])).map(({ turn_id }) => turn_id);
  const give = (verdict, id, body) =>
    ask(`/groups/${verdict}`, { turn_ids: [id], seen: { [memory_id]: updated_at }, ...body });
  await store.attach(ids[0], memory_id);
  expect([
    await give("attach", ids[1], { memory_id }),
    await give("correct", ids[2], { replaces: memory_id, correction: "In a day." }),
    await give("attach", ids[3], { memory_id }),
  ]).toMatchObject([
    { action: "attached" },
    { memory_id },
    { error: expect.stringContaining("changed while") },
  ]);
});

test("the one-turn routes keep their shape, no reply says who asked, and bad input is named", async () => {
  const { store, ask } = await start();
  const [{ turn_id }, second] = await logAll(store, CARD, { user_id: "ana", tags: ["cards"] });
  const queue = await ask("/turns");
  expect(queue).toMatchObject({
    total: 3,
    pending: 3,
    signals: [],
    tags: ["cards"],
    turns: CARD.map((question) => ({ question })),
  });
  const { memory_id } = await ask(`/turns/${turn_id}/correct?seen=${queue.turns[0].version}`, {
    correction: "In a week.",
  });
  expect(await store.listMemories()).toMatchObject([{ user_id: "ana", tags: ["cards"] }]);

  await store.logTurn(CARD[1], "a", { metadata: { memory_ids: [memory_id] } });
  const replies = [
    ...["/turns", "/memories", `/memories/${memory_id}`, "/history"].map((path) => ask(path)),
    ask("/similar", { question: CARD[0], correction: "", user_id: "", tags: [] }),
    ask("/groups/suggestions", { turn_ids: [second.turn_id] }),
    ask("/groups/offers", { memory_id }),
  ];
  for (const reply of await Promise.all(replies)) {
    expect(JSON.stringify(reply)).toContain("In a week.");
    expect(JSON.stringify(reply)).not.toContain("askers");
  }

  const turn_ids = [second.turn_id];
  for (const [path, body, error] of [
    ["/groups?limit=many", undefined, /`limit`/],
    ["/memories?sort=best", undefined, /`sort` must be newest/],
    ["/groups/open", { groups: "all" }, /`groups` must be a list/],
    ["/groups/attach", { turn_ids }, /no memory with this id/],
    ["/groups/correct", { turn_ids }, /`correction`/],
    ["/groups/dismiss", { turn_ids, seen: { [second.turn_id]: "older" } }, /changed while you had it open/],
    ["/groups/dismiss", { turn_ids: [...turn_ids, turn_id], overrule: true }, /already resolved/],
  ])
    expect((await ask(path, body)).error).toMatch(error);
  expect(await store.pendingTurns()).toHaveLength(2);
  expect(await ask(`/memories/${memory_id}`, undefined, { method: "DELETE" })).toMatchObject({
    action: "deleted",
  });
});
