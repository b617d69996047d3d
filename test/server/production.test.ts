import { once } from "node:events";
import { connect } from "node:net";
import { describe, expect, test } from "vitest";
import { DURABLE, dump, holdWriteLock, newDatabase, openLocal, runSql } from "../support/databases.js";
import { annotation, range } from "../support/helpers.js";
import { PATIENT, startCommand, startServer } from "../support/processes.js";
import { startRelay } from "../support/relay.js";

const turn = { question: "What is the fee?", agent_response: "None." };
const read = async (call) => {
  const reply = await call;
  return { code: reply.status, ...(await reply.json()) };
};
const connectTo = (url) => connect(Number(new URL(url).port), "127.0.0.1").resume();
function rawTurn(key) {
  const body = JSON.stringify(turn);
  return `POST /v1/turns HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${key}\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
}

test("keys have roles, are stored hashed, name their reviewer, and go without a restart", async () => {
  const { call, database, output } = await startServer({
    env: { AGENTLOOP_API_KEY: "ak_from_the_environment" },
  });
  const keys = (...args) => startCommand(["keys", ...args, "--database", database]).ended;
  const added = await Promise.all([
    keys("add", "shop", "--role", "app"),
    keys("add", "Support lead", "--role", "reviewer"),
  ]);
  const [app, reviewer] = added.map(({ stdout }) => stdout.trim());
  const as = (key, path, body?) => read(call(path, body, { headers: { Authorization: `Bearer ${key}` } }));

  const requests: any[] = [
    ["/v1/turns", turn],
    ["/v1/memories/search", { query: "fee" }],
    ["/v1/annotations", annotation("q", "c", { reviewer: "Someone else" })],
    ["/review/turns"],
    ["/review/memories"],
  ];
  const codes = (key) => Promise.all(requests.map(async ([path, body]) => (await as(key, path, body)).code));
  expect([await codes(app), await codes(reviewer)]).toEqual([
    [200, 200, 403, 403, 403],
    [200, 200, 200, 200, 200],
  ]);
  const [{ turn_id, version }] = (await as(reviewer, "/review/turns")).turns;
  await as(reviewer, `/review/turns/${turn_id}/dismiss?seen=${version}`, {});
  expect(await openLocal(database).history()).toMatchObject(
    range(2).map(() => ({ reviewer: "Support lead" })),
  );

  const [listed, twice, roleless] = await Promise.all([
    keys("list"),
    keys("add", "shop", "--role", "app"),
    keys("add", "x"),
  ]);
  expect([listed.stdout, twice.code, roleless.code]).toEqual([expect.stringMatching(/^app .* shop$/m), 1, 2]);
  const everything = listed.stdout + output.stdout + (await dump(database));
  expect([app, reviewer, "ak_from_the_environment"].filter((key) => everything.includes(key))).toEqual([]);
  await keys("remove", "shop");
  expect(await codes(app)).toEqual([401, 401, 401, 401, 401]);
});

test("--private-memories gives a user their own memories and the shared ones", async () => {
  const { call } = await startServer({ args: ["--private-memories"] });
  await call("/v1/annotations", annotation("What is my balance?", "12 euros.", { user_id: "ana" }));
  await call("/v1/annotations", annotation("When do you open?", "At 9."));
  const found = async (query, user_id?) =>
    (await read(call("/v1/memories/search", { query, user_id }))).memories.length;
  const balance = "What is my balance?";
  expect([
    await found(balance, "ana"),
    await found(balance, "bo"),
    await found(balance),
    await found("When do you open?", "bo"),
  ]).toEqual([1, 0, 0, 1]);
});

describe.each(DURABLE)("on %s", (kind) => {
  test("a held write lock stops neither the queue nor a second server, and an abandoned turn is not stored", async () => {
    const { call, database, url, key } = await startServer({
      database: await newDatabase(kind),
      env: PATIENT,
    });
    await call("/v1/turns", turn);
    const release = await holdWriteLock(database);
    const socket = connectTo(url);
    socket.write(rawTurn(key));
    const second = await startServer({ database, env: PATIENT });
    expect([await read(call("/review/turns")), await read(second.call("/review/turns"))]).toMatchObject([
      { pending: 1 },
      { pending: 1 },
    ]);
    // The server answers the end of a connection with its own, so by then it knows.
    await once(socket.end(), "close");
    const retried = call("/v1/turns", turn);
    await release();
    await retried;
    expect((await read(call("/review/turns"))).turns).toMatchObject([{ count: 2 }]);
  });

  test("two servers keep every count exact while reviewers work", async () => {
    const database = await newDatabase(kind);
    const servers = await Promise.all(range(2).map(() => startServer({ database, env: PATIENT })));
    const loop: any = openLocal(database);
    const memory_ids: string[] = [];
    for (const n of range(3)) memory_ids.push((await loop.annotate(annotation(`m${n}`, "c"))).memory_id);
    const log = (n) =>
      read(
        servers[n % 2].call("/v1/turns", {
          question: `q${n % 7}`,
          agent_response: `a${n}`,
          tags: [`t${n % 3}`],
          metadata: { memory_ids: n % 4 < 2 ? memory_ids : memory_ids.toReversed() },
        }),
      );
    const { turn_id } = await log(0);
    const reviewing = loop.dismiss(turn_id).then(({ change_id }) => loop.undo(change_id));
    const replies = await Promise.all(range(209).map((n) => log(n + 1)));
    await reviewing;
    expect(replies.filter(({ code }) => code !== 200)).toEqual([]);
    const queue = await read(servers[0].call("/review/turns"));
    expect(queue).toMatchObject({
      pending: 7,
      total: 7,
      tags: ["t0", "t1", "t2"],
      turns: range(7).map(() => ({ count: 30 })),
    });
    expect(await loop.listMemories()).toMatchObject(range(3).map(() => ({ uses: 210 })));
  });
});

test.skipIf(process.platform === "win32")(
  "a turn that was given up while the server stood still is not stored",
  async () => {
    const { call, url, key, stop } = await startServer({ env: PATIENT });
    await call("/v1/turns", turn);
    void stop("SIGSTOP");
    const socket = connectTo(url).end(rawTurn(key));
    await once(socket, "finish");
    void stop("SIGCONT");
    await once(socket, "close");
    await call("/v1/turns", turn);
    expect((await read(call("/review/turns"))).turns).toMatchObject([{ count: 2 }]);
  },
);

/** Until the table `gate` has a row. */
const holdCommits = (database) =>
  runSql(
    database,
    `CREATE TABLE gate ();
     CREATE FUNCTION pass() RETURNS trigger LANGUAGE plpgsql AS
       'BEGIN WHILE NOT EXISTS (SELECT FROM gate) LOOP PERFORM pg_sleep(0.01); END LOOP; RETURN NULL; END';
     CREATE CONSTRAINT TRIGGER slow AFTER INSERT ON agentloop_turns INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION pass()`,
  );

test.runIf(DURABLE.includes("postgres"))(
  "turns are begun during the commit before them, and merge with it",
  async () => {
    const { call, database } = await startServer({ database: await newDatabase("postgres"), env: PATIENT });
    await holdCommits(database);
    const sent: unknown[] = [];
    for (const event of ["PgSleep", "advisory"]) {
      sent.push(read(call("/v1/turns", turn)));
      const waits = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = '${event}'`;
      await expect.poll(() => runSql(database, waits)).toMatchObject({ rowCount: 1 });
    }
    await runSql(database, "INSERT INTO gate DEFAULT VALUES");
    expect(await Promise.all(sent)).toMatchObject([{ was_duplicate: false }, { was_duplicate: true }]);
    expect((await read(call("/review/turns"))).turns).toMatchObject([{ count: 2 }]);
  },
);

test.runIf(DURABLE.includes("postgres"))(
  "a turn that was given up during its commit counts once with its retry",
  async () => {
    const database = await newDatabase("postgres");
    const { call, url, key } = await startServer({ database, env: PATIENT });
    await holdCommits(database);
    const socket = connectTo(url);
    socket.write(rawTurn(key));
    const commits =
      "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
    await expect.poll(() => runSql(database, commits)).toMatchObject({ rowCount: 1 });
    await once(socket.end(), "close");
    const retried = read(call("/v1/turns", turn));
    await runSql(database, "INSERT INTO gate DEFAULT VALUES");
    expect(await retried).toMatchObject({ code: 200, was_duplicate: false });
    await call("/v1/turns", turn);
    expect((await read(call("/review/turns"))).turns).toMatchObject([{ count: 2 }]);
  },
);

test.runIf(DURABLE.includes("postgres"))(
  "a turn whose write fails on its way out with the commit is not acknowledged",
  async () => {
    const { call, database } = await startServer({ database: await newDatabase("postgres"), env: PATIENT });
    await runSql(database, "ALTER TABLE agentloop_askings ADD CONSTRAINT refuses CHECK (false)");
    expect((await call("/v1/turns", turn)).status).toBe(503);
    await runSql(database, "ALTER TABLE agentloop_askings DROP CONSTRAINT refuses");
    expect(await read(call("/v1/turns", turn))).toMatchObject({ code: 200, was_duplicate: false });
  },
);

test("/health sees failing writes, and that they work again", async () => {
  const { call, database } = await startServer();
  await runSql(
    database,
    "CREATE TRIGGER full BEFORE INSERT ON agentloop_turns BEGIN SELECT RAISE(FAIL, 'disk is full'); END",
  );
  expect([(await call("/v1/turns", turn)).status, await read(call("/health"))]).toMatchObject([
    503,
    { code: 503, database: "ok", writes: "failing" },
  ]);
  await runSql(database, "DROP TRIGGER full");
  await call("/v1/turns", turn);
  expect(await read(call("/health"))).toEqual({ code: 200, status: "ok" });
});

test.runIf(DURABLE.includes("postgres"))(
  "with PostgreSQL frozen or down, an app key still searches and /health says which",
  async () => {
    const database = await newDatabase("postgres");
    const key = (
      await startCommand(["keys", "add", "shop", "--role", "app", "--database", database]).ended
    ).stdout.trim();
    await openLocal(database).annotate(annotation("What is the fee?", "Five."));
    const relay = await startRelay(database);
    const { call, output } = await startServer({ database: relay.database });
    for (const [fault, state] of [
      ["freeze", "slow"],
      ["stop", "down"],
    ]) {
      relay[fault]();
      const found = call(
        "/v1/memories/search",
        { query: "fee" },
        { headers: { Authorization: `Bearer ${key}` } },
      );
      expect(await read(found)).toMatchObject({ code: 200, memories: [{ fact: "Five." }] });
      await expect
        .poll(() => read(call("/health")))
        .toMatchObject({ code: 503, status: "degraded", database: state });
    }
    relay.resume();
    await expect.poll(() => read(call("/health"))).toEqual({ code: 200, status: "ok" });
    expect(output.stderr).toMatch(/database is \w+, so searches answer from the index/);
  },
);
