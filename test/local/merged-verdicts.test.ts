import { describe, expect, test } from "vitest";
import { newDatabase, openLocal, STORES } from "../support/databases.js";
import { range } from "../support/helpers.js";
import { PATIENT, startServer } from "../support/processes.js";

const LIMIT = "What is my limit?";
const down = { thumbs_down: true };

describe.each(STORES)("a verdict on a merged turn, on %s", (kind) => {
  async function open() {
    const loop: any = openLocal(await newDatabase(kind), { privateMemories: true });
    const ask = async (question, user_id, { answer = "No idea.", ...options }: any = {}) =>
      (await loop.logTurn(question, answer, { user_id, ...options })).turn_id;
    const facts = async (query, options) => (await loop.search(query, options)).map(({ fact }) => fact);
    return { loop, ask, facts };
  }

  test("the correction of a turn that two tenants share is found under either's tag", async () => {
    const { loop, ask, facts } = await open();
    const [id] = [
      await ask(LIMIT, undefined, { tags: ["acme"] }),
      await ask(LIMIT, undefined, { tags: ["globex"] }),
    ];
    await loop.correct(id, { correction: "500." });
    for (const tag of ["acme", "globex"]) expect(await facts(LIMIT, { tags: [tag] })).toEqual(["500."]);
  });

  test.each([
    [{ user_id: "ana" }, { user_id: "bob" }],
    [{ tags: ["acme"] }, { tags: ["globex"] }],
    [{ tags: ["web", "acme"] }, { tags: ["web", "globex"] }],
  ])("whoever cannot find a correction stays in the queue for their own (%j)", async (first, second) => {
    const { loop, facts } = await open();
    const answer = "So it is. ".repeat(300);
    for (const who of [first, second]) await loop.logTurn(LIMIT, answer, who);
    const before = await loop.pendingTurns();
    await loop.undo((await loop.correct(before[0].turn_id, { correction: "100.", ...first })).change_id);
    expect(await loop.pendingTurns()).toEqual(before);

    await loop.correct(before[0].turn_id, { correction: "100.", ...first });
    const left = await loop.pendingTurns();
    expect(left).toMatchObject([{ ...second, agent_response: answer, count: 1 }]);
    await loop.correct(left[0].turn_id, { correction: "200." });
    expect([await facts(LIMIT, first), await facts(LIMIT, second)]).toEqual([["100."], ["200."]]);
  });

  test("approving leaves a complaint about another answer in the queue, and undo brings back the whole", async () => {
    const { loop, ask } = await open();
    const id = await ask(LIMIT, "ana", { answer: "100." });
    await ask(LIMIT, "bob", { answer: "200.", metadata: { answer_id: "b" } });
    await loop.feedback("b", { vote: "down", comment: "Too low." });
    const before = await loop.pendingTurns();
    const { change_id } = await loop.approve(id);
    expect(await loop.pendingTurns()).toMatchObject([
      { user_id: "bob", agent_response: "200.", count: 1, signals: down, comments: [{ text: "Too low." }] },
    ]);
    await loop.undo(change_id);
    expect(await loop.pendingTurns()).toEqual(before);
  });

  test.each([{}, down])("a tenant who asks after the listing is not given the fact (%j)", async (signals) => {
    const { loop, ask, facts } = await open();
    const [acme, globex] = [{ tags: ["acme"] }, { tags: ["globex"] }];
    await ask(LIMIT, undefined, acme);
    const [{ turn_id }] = await loop.pendingTurns();
    await ask(LIMIT, undefined, { ...globex, answer: "200.", signals });
    await loop.correct(turn_id, { correction: "9,000." });
    expect([await facts(LIMIT, acme), await facts(LIMIT, globex)]).toEqual([["9,000."], []]);
    expect(await loop.pendingTurns()).toMatchObject([{ ...globex, agent_response: "200.", signals }]);
  });

  test("tags that only add to the listed ones reach the correction", async () => {
    const { loop, ask, facts } = await open();
    await ask(LIMIT, undefined, { tags: ["acme"] });
    const [{ turn_id }] = await loop.pendingTurns();
    await ask(LIMIT, undefined, { tags: ["acme", "web"] });
    await loop.correct(turn_id, { correction: "500." });
    expect([await facts(LIMIT, { tags: ["acme", "web"] }), await loop.pendingTurns()]).toEqual([
      ["500."],
      [],
    ]);
  });

  test("the first to ask stays in the queue if the correction is for the second, and undo keeps the user", async () => {
    const { loop, ask } = await open();
    const id = await ask(LIMIT, "ana", { tags: ["acme"] });
    await ask(LIMIT, "bob", { tags: ["globex"], answer: "200." });
    const { change_id } = await loop.correct(id, { correction: "500.", tags: ["globex"], user_id: null });
    expect(await loop.pendingTurns()).toMatchObject([{ user_id: "ana", tags: ["acme"], count: 1 }]);
    await loop.undo(change_id);
    expect(await loop.pendingTurns()).toMatchObject([{ turn_id: id, user_id: "ana", count: 2 }]);
  });

  test("tenants beyond the tags that a turn can hold stay in the queue", async () => {
    const { loop, ask } = await open();
    const [id] = await Promise.all(range(120).map((n) => ask(LIMIT, undefined, { tags: [`t${n}`] })));
    await loop.correct(id, { correction: "500." });
    const holders = [...(await loop.listMemories()), ...(await loop.pendingTurns())];
    const held = holders.flatMap(({ tags }) => tags).filter((tag) => /^t\d/.test(tag));
    expect([holders.length, held.length, new Set(held).size]).toEqual([2, 120, 120]);
  });

  test("approving goes to the listed answer, though a complaint has taken its place", async () => {
    const { loop, ask } = await open();
    await ask(LIMIT, undefined, { answer: "100." });
    const [{ turn_id }] = await loop.pendingTurns();
    await ask(LIMIT, undefined, { answer: "200.", signals: down });
    await loop.approve(turn_id);
    expect(await loop.pendingTurns()).toMatchObject([{ agent_response: "200.", count: 1, signals: down }]);
    const statusOf = async (answer) => (await loop.logTurn(LIMIT, answer)).status;
    expect([await statusOf("100."), await statusOf("200.")]).toEqual(["approved", "pending"]);
  });

  test("approving leaves comments, and complaints beyond the listed answers", async () => {
    const { loop, ask } = await open();
    const id = await ask(LIMIT, "ana");
    for (const n of range(15)) await ask(LIMIT, `u${n}`, { answer: `${n}.`, signals: down });
    await ask(LIMIT, "bob", { answer: "None.", metadata: { comment: "There is one." } });
    await loop.approve(id);
    expect(await loop.pendingTurns()).toMatchObject([{ count: 16, comments: [{ user_id: "bob" }] }]);
  });

  test.each(["approve", "dismiss"])(
    "%s leaves the complaints that came after the listing",
    async (verdict) => {
      const { loop, ask } = await open();
      await ask(LIMIT, "ana", { metadata: { answer_id: "a" } });
      await ask(LIMIT, "cy", { signals: down, metadata: { comment: "Seen." } });
      const [{ turn_id }] = await loop.pendingTurns();
      await loop.feedback("a", { vote: "down", comment: "You should know." });
      await ask(LIMIT, "bob", { answer: "None.", signals: down });
      const { change_id } = await loop[verdict](turn_id);
      const [left, ...others] = await loop.pendingTurns();
      expect(others).toEqual([]);
      expect(left.comments).toMatchObject([{ text: "You should know." }]);
      expect(left.answers.map(({ user_id }) => user_id).sort()).toEqual(["ana", "bob"]);
      await loop.undo(change_id);
      expect(await loop.pendingTurns()).toMatchObject([{ turn_id, count: 3, comments: [{}, {}] }]);
    },
  );

  test("praise for another answer does not take over an approval", async () => {
    const { loop, ask } = await open();
    const id = await ask(LIMIT, "ana", {
      answer: "100.",
      metadata: { answer_id: "a", memory_ids: ["mem_1"] },
    });
    await ask(LIMIT, "ana", { answer: "200.", metadata: { memory_ids: ["mem_2"] } });
    await loop.approve(id);
    await loop.feedback("a", { vote: "up" });
    const statusOf = async (answer) => (await loop.logTurn(LIMIT, answer)).status;
    expect([await statusOf("100."), await statusOf("200.")]).toEqual(["pending", "approved"]);
  });
});

test("a verdict on what was seen is refused once another tenant has asked, and leaves unlisted complaints", async () => {
  const server = await startServer({ env: PATIENT });
  const loop = openLocal(server.database);
  const call = async (path, body?) => (await server.call(`/review/turns${path}`, body)).json();
  await loop.logTurn(LIMIT, "100.", { tags: ["acme"] });
  const [{ turn_id, version }] = (await call("")).turns;
  await loop.logTurn(LIMIT, "100.", { tags: ["globex"] });
  const refused = await call(`/${turn_id}/correct?seen=${version}`, { correction: "9,000." });
  expect(refused.error).toMatch(/changed while/);

  for (const n of range(12)) await loop.logTurn(LIMIT, `It is ${n}.`, { signals: down });
  await call(`/${turn_id}/dismiss?seen=${(await call("")).turns[0].version}`, {});
  expect(await loop.pendingTurns()).toMatchObject([
    { answers: [{ agent_response: "It is 10." }, { agent_response: "It is 11." }] },
  ]);
});
