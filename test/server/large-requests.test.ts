import { expect, test } from "vitest";
import { DURABLE, holdWriteLock, newDatabase, openLocal } from "../support/databases.js";
import { annotation, range } from "../support/helpers.js";
import { PATIENT, startServer } from "../support/processes.js";
import { startClient } from "../support/service.js";

const startSmallServer = () =>
  startServer({ env: { NODE_OPTIONS: `${PATIENT.NODE_OPTIONS} --max-old-space-size=256` } });

const list = (count, entry) => `[${Array(count).fill(entry)}]`;
const record = (count, value) => `{${range(count).map((n) => `"k${n}":${value}`)}}`;
const LONG = "x".repeat(600_000);

/** As JSON. They stay within the limits on a body, so that the route itself meets them. */
const LARGE = [list(19_000, 1), list(19_000, '"a"'), record(19_000, 1), `"${LONG}"`, `["${LONG}"]`];
const TAGS = [list(900_000, 1), list(99_000, 1)];

const TURN = { question: "What is the fee?", agent_response: "None.", metadata: { answer_id: "a1" } };
const DRAFT = { correction: "Six.", user_id: "", tags: [] };
const ABOUT = "tags user_id metadata reviewer applies_to expires_at rating root_cause";

/** A body that the route takes, and the fields that it may have besides. */
const ROUTES: Array<[string, object, string]> = [
  ["POST /v1/memories/search", { query: "fee" }, "tags user_id limit"],
  ["POST /v1/turns", TURN, "tags signals user_id session_id"],
  ["POST /v1/feedback", { answer_id: "a1", vote: "down" }, "comment"],
  ["POST /v1/annotations", annotation("q", "c"), ABOUT],
  ["POST /review/memories", { question: "Why UNIQUE?", correction: "c" }, "tags user_id"],
  ["PATCH /review/memories/MEMORY", { fact: "Five." }, "question wordings tags applies_to"],
  ["POST /review/similar", { question: "fee", ...DRAFT }, ""],
  ["POST /review/turns/TURN/correct?seen=VERSION", { correction: "c" }, `${ABOUT} replaces`],
  ["POST /review/groups/open", { groups: [["TURN"]] }, ""],
  ["POST /review/groups/suggestions", { turn_ids: ["TURN"], ...DRAFT }, "replaces"],
  ["POST /review/groups/offers", { memory_id: "MEMORY" }, "ticked passed"],
  ["POST /review/groups/correct", { turn_ids: ["TURN"], correction: "c" }, "seen tags"],
  ["POST /review/groups/attach", { turn_ids: ["TURN"], memory_id: "MEMORY" }, "seen"],
  ["POST /review/groups/dismiss", { turn_ids: ["TURN"] }, "seen passed"],
];

test.each(ROUTES)(
  "no field of %s exhausts a small heap, gets a long reply, or is stored at any length",
  async (route, valid, more) => {
    const { call, output } = await startSmallServer();
    const get = async (path) => (await call(path)).json();
    const { memory_id } = await (await call("/v1/annotations", annotation(TURN.question, "Five."))).json();
    let pending;
    async function send(member?) {
      pending ??= await call("/v1/turns", TURN).then(
        async () => (await get("/review/turns?limit=1")).turns[0],
      );
      const names = {
        TURN: pending.turn_id,
        VERSION: pending.version,
        MEMORY: memory_id,
        UNIQUE: Math.random(),
      };
      const fill = (text) => text.replace(/TURN|VERSION|MEMORY|UNIQUE/g, (name) => names[name]);
      const [method, path] = fill(route).split(" ");
      const body = fill(JSON.stringify(valid)).slice(0, -1) + (member ? `,${member}}` : "}");
      const reply = await call(path, body, { method });
      // A verdict uses its turn up.
      if (reply.ok) pending = undefined;
      return { status: reply.status, length: (await reply.text()).length };
    }
    expect(await send()).toMatchObject({ status: 200 });

    const fields = [...Object.keys(valid), ...more.split(" ").filter(Boolean)];
    const members = [
      ...fields.flatMap((field) => LARGE.map((value) => `"${field}":${value}`)),
      ...TAGS.map((tags) => `"tags":${tags}`),
      record(19_000, 1).slice(1, -1),
      `"${LONG}":1`,
    ];
    const faults: string[] = [];
    for (const member of members) {
      const { status, length } = await send(member);
      const stored = status === 200 ? JSON.stringify(await get("/review/history?limit=1")).length : 0;
      if (status >= 500 || length > (status === 200 ? 500_000 : 1_000) || stored > 500_000)
        faults.push(`${member.slice(0, 30)}: ${status}, ${length} characters, ${stored} stored`);
    }
    expect([faults, output.stderr]).toEqual([[], ""]);
  },
);

test("naming one large turn or memory many times does not multiply it", async () => {
  const { call } = await startSmallServer();
  const agent_response = "€ ".repeat(50_000);
  const { memory_id } = await (
    await call("/v1/annotations", annotation("Why?", "c", { agent_response }))
  ).json();
  const metadata = { memory_ids: Array(2_000).fill(memory_id) };
  const { turn_id } = await (
    await call("/v1/turns", { question: "Why so?", agent_response, metadata })
  ).json();
  const times = (count) => Array(count).fill(turn_id);
  for (const [path, body] of [
    ["turns"],
    ["groups/open", { groups: Array(100).fill(times(50)) }],
    ["groups/offers", { memory_id, ticked: times(1_000) }],
    ["groups/suggestions", { turn_ids: times(50) }],
    ["groups/dismiss", { turn_ids: times(19_000) }],
  ]) {
    const reply = await call(`/review/${path}`, body);
    expect([path, reply.status < 500, (await reply.text()).length < 1_000_000]).toEqual([path, true, true]);
  }
});

test("the signed page gives a short reply to any form", async () => {
  const server = await startSmallServer();
  const link = await (await startClient({ feedbackSigningSecret: server.key }, server)).loop.feedbackUrl(
    "q",
    "a",
  );
  for (const body of ["a&".repeat(1_000_000), `vote=down&comment=${LONG}`, `vote=${LONG}`]) {
    const reply = await fetch(link, { method: "POST", body });
    expect([reply.status < 500, (await reply.text()).length < 1_000]).toEqual([true, true]);
  }
});

test("a turn's tags are cut, and a memory's are refused", async () => {
  const { call } = await startSmallServer();
  const tags = range(50_000).map(String);
  const replies = [
    await call("/v1/turns", { question: "q", agent_response: "a", tags }),
    await call("/v1/annotations", annotation("q", "c", { tags })),
  ];
  expect(await Promise.all(replies.map((reply) => reply.json()))).toMatchObject([
    { status: "pending" },
    { error: expect.stringContaining("`tags` must have at most 1000 entries") },
  ]);
});

test("a huge limit gives a list that is short, and is refused for one that is long", async () => {
  const { call, database } = await startSmallServer();
  const loop = openLocal(database);
  await Promise.all(range(5_001).map((n) => loop.logTurn(`Question ${n}`, "a", { tags: [`t${n % 1_000}`] })));
  const get = async (query) => (await call(`/review/turns?${query}`)).json();
  expect((await get("limit=1000000000&tag=t1")).turns).toHaveLength(5);
  expect(await get("limit=1000000000")).toEqual({ error: expect.stringContaining("at most 5000") });
});

test("a list of large records is refused before it fills the heap, and can be read in pages", async () => {
  const server = await startSmallServer();
  const { call, database } = server;
  const local = openLocal(database);
  const large = `€${"x".repeat(99_000)}`;
  for (const n of range(200)) await local.annotate(annotation(`Why ${n}?`, "c", { agent_response: large }));
  const metadata = { memory_ids: (await local.listMemories({ limit: 5 })).map(({ id }) => id) };
  await Promise.all(range(1_300).map((n) => local.logTurn(`Question ${n}`, large, { metadata })));
  for (const list of ["turns", "groups", "memories", "history"]) {
    const [all, page] = [await call(`/review/${list}?limit=5000`), await call(`/review/${list}?limit=25`)];
    await page.arrayBuffer();
    expect([list, all.status, page.status]).toEqual([list, 413, 200]);
  }
  // The turns alone would fit, but not with their memories.
  expect(await (await call("/review/turns?limit=100")).json()).toEqual({
    error: "This list is too large. Ask for 50 entries at a time.",
  });
  const { loop } = await startClient({ apiKey: server.key, timeoutMs: 600_000 }, server);
  expect([(await loop.listMemories()).length, (await local.pendingTurns()).length]).toEqual([200, 1_300]);
});

test.each(DURABLE)("a page of the queue on %s names only the commonest of very many tags", async (kind) => {
  const { call, database } = await startServer({ database: await newDatabase(kind), env: PATIENT });
  const loop = openLocal(database);
  for (const n of range(30))
    await loop.logTurn(`Question ${n}`, "a", {
      tags: ["usual", ...range(99).map((m) => `t${n}-${m}`)],
      signals: { rare: n === 0 },
    });
  const { tags, signals, pending } = await (await call("/review/turns?limit=1")).json();
  expect([tags.length, tags.includes("usual"), signals, pending]).toEqual([1_998, true, ["rare"], 30]);
});

test("large turns that wait for the database do not pile up, and searches go on", async () => {
  const { call, database } = await startSmallServer();
  const release = await holdWriteLock(database);
  // One character beyond Latin-1 doubles what the text takes in memory.
  const body = JSON.stringify({ question: "q", agent_response: `€${LONG.repeat(3)}` });
  const statuses: number[] = [];
  const sent = range(150).map(async () => statuses.push((await call("/v1/turns", body)).status));
  await expect.poll(() => statuses.length).toBeGreaterThan(130);
  expect((await call("/v1/memories/search", { query: "q" })).status).toBe(200);
  await release();
  await Promise.all(sent);
  expect([new Set(statuses), (await call("/v1/turns", body)).status]).toEqual([new Set([503, 200]), 200]);
});
