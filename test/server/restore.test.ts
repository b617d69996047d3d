import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, renameSync } from "node:fs";
import pg from "pg";
import { describe, expect, test } from "vitest";
import { has, hasClusters, startCluster } from "../support/clusters.js";
import { countRows, DURABLE, newDatabase, openLocal, runSql } from "../support/databases.js";
import { annotation, collectErrors, range, scratch } from "../support/helpers.js";
import { PATIENT, startScript, startServer } from "../support/processes.js";

const QUESTIONS = ["What is the fee?", "When do you open?", "Do you ship abroad?", "Is parking free?"];
const [FEE, OPEN, SHIP, PARKING] = QUESTIONS;

async function serverOn(database) {
  const server = await startServer({ database, env: PATIENT });
  const factFor = async (query) =>
    (await (await server.call("/v1/memories/search", { query })).json()).memories[0]?.fact;
  return {
    ...server,
    correct: async (question, fact) =>
      (await server.call("/v1/annotations", annotation(question, fact))).status,
    facts: () => Promise.all(QUESTIONS.map(factFor)),
    health: async () => (await server.call("/health")).status,
  };
}

describe.runIf(hasClusters)("after a failover to a replica that lags", () => {
  test("every server serves what the replica holds, and the corrections that take the lost ones' numbers", async () => {
    const primary = await startCluster();
    const [first, frozen] = await Promise.all(range(2).map(() => serverOn(primary.url)));
    await first.correct(FEE, "Five.");
    const replica = await primary.baseBackup();
    await first.correct(FEE, "Six.");
    await first.correct(OPEN, "At 9.");
    for (const { facts } of [first, frozen])
      expect(await facts()).toEqual(["Six.", "At 9.", undefined, undefined]);

    // This one never sees the replica behind: by the time it looks, it is as far again.
    void frozen.stop("SIGSTOP");
    await primary.crash();
    await (await replica.start(primary.port)).promote();
    await expect.poll(first.health).toBe(200);
    expect(await first.facts()).toEqual(["Five.", undefined, undefined, undefined]);
    expect([await first.correct(SHIP, "Yes."), await first.correct(PARKING, "No.")]).toEqual([200, 200]);
    void frozen.stop("SIGCONT");

    for (const { facts, health, output, call } of [first, frozen]) {
      await expect.poll(health).toBe(200);
      expect(await facts()).toEqual(["Five.", undefined, "Yes.", "No."]);
      expect(await (await call("/metrics")).text()).toContain("agentloop_database_rewinds_total 1\n");
      await expect.poll(() => output.stderr).toContain("The database has lost changes");
    }
  });

  test("a connection string with both hosts passes over the replica until it is promoted", async () => {
    const primary = await startCluster();
    await openLocal(primary.url).annotate(annotation(FEE, "Five."));
    const replica = await (await primary.baseBackup()).start();
    const server = await serverOn(
      `postgres://postgres@127.0.0.1:${replica.port},127.0.0.1:${primary.port}/postgres`,
    );
    expect(await server.correct(OPEN, "At 9.")).toBe(200);
    await primary.crash();
    await replica.promote();
    await expect.poll(() => server.correct(SHIP, "Yes.")).toBe(200);
    expect(await server.facts()).toEqual(["Five.", undefined, "Yes.", undefined]);
  });
});

/** The commands under the manual's heading, in a folder where `loop.db` is the database. */
function manualFor(kind, database) {
  const [, section] = readFileSync("docs/self-hosting.md", "utf8").split("## Backup");
  const lines = /```sh\n([\s\S]*?)```/.exec(section)?.[1]?.split("\n") ?? [];
  const [backUp, restore] = lines.filter((line) =>
    (kind === "sqlite" ? /sqlite3/ : /^(pg_dump|psql)/).test(line),
  );
  const cwd = kind === "sqlite" ? database.replace(/loop\.db$/, "") : scratch();
  const run = (line) =>
    execFileSync("sh", ["-c", line], {
      cwd,
      env: { ...process.env, AGENTLOOP_DATABASE: database },
      stdio: "pipe",
    });
  return { backUp: () => run(backUp), restore: () => run(restore) };
}

describe.runIf(has("sqlite3", "psql")).each(DURABLE)("the manual's backup and restore on %s", (kind) => {
  test("takes a running server back to the backup: memories, marks, turns and history", async () => {
    const database = await newDatabase(kind);
    const { backUp, restore } = manualFor(kind, database);
    const server = await serverOn(database);
    const { errors, onError } = collectErrors();
    const loop = openLocal(database, { onError });
    // More than one page of the catalogue's reading.
    for (const n of range(210)) await loop.annotate(annotation(`Code X${n}?`, "Unknown."));
    const { memory_id } = await loop.annotate(annotation(FEE, "Five."));
    const { turn_id } = await loop.logTurn("What is the card fee?", "Five.", {
      metadata: { memory_ids: [memory_id] },
    });
    const state = () =>
      Promise.all([
        loop.search("What is the card fee?"),
        loop.listMemories(),
        loop.pendingTurns(),
        loop.history(),
      ]);
    const before = await state();
    expect(before[0]).toHaveLength(1);
    backUp();

    for (const change of [
      () => loop.markUnrelated(turn_id as string),
      () => loop.deleteMemory(memory_id as string),
    ]) {
      await change();
      expect(await loop.search("What is the card fee?")).toEqual([]);
      await server.facts();
      restore();
      await expect.poll(state).toEqual(before);
      await expect.poll(server.facts).toEqual(["Five.", undefined, undefined, undefined]);
    }
    expect(await server.correct(OPEN, "At 9.")).toBe(200);
    expect([
      await loop.search(OPEN),
      errors.filter(({ message }) => /lost changes/.test(message)).length,
    ]).toMatchObject([[{ fact: "At 9." }], 2]);
  });

  test("fills a new database", async () => {
    const database = await newDatabase(kind);
    const { backUp, restore } = manualFor(kind, database);
    const loop = openLocal(database);
    await loop.annotate(annotation(FEE, "Five."));
    await loop.close();
    backUp();
    if (kind === "sqlite") renameSync(database, `${database}.lost`);
    else await runSql(database, "DROP SCHEMA public CASCADE; CREATE SCHEMA public");
    restore();
    expect(await openLocal(database).search(FEE)).toMatchObject([{ fact: "Five." }]);
  });
});

test.runIf(DURABLE.includes("postgres"))(
  "a server leaves an emptied database to the restore, and migrates an older backup",
  async () => {
    const database = await newDatabase("postgres");
    const server = await serverOn(database);
    await server.correct(FEE, "Five.");
    await runSql(database, "DROP SCHEMA public CASCADE; CREATE SCHEMA public");
    expect([
      await server.correct(OPEN, "At 9."),
      await server.correct(OPEN, "At 9."),
      await server.health(),
    ]).toEqual([503, 503, 503]);
    await runSql(database, readFileSync("test/fixtures/format-2-release/postgres.sql", "utf8"));
    await expect.poll(() => server.correct(OPEN, "At 9.")).toBe(200);
    expect(await server.facts()).toEqual([undefined, "At 9.", undefined, undefined]);
  },
);

test.runIf(has("sqlite3"))(
  "a loop notices an older release's backup that has as many revisions",
  async () => {
    const database = await newDatabase("sqlite");
    copyFileSync("test/fixtures/format-2/loop.db", database);
    const { restore } = manualFor("sqlite", database);
    const backup = database.replace(/loop\.db$/, "backup.db");
    copyFileSync(database, backup);
    await runSql(backup, "UPDATE agentloop_memories SET data = replace(data, '3 euros', '4 euros')");
    const loop = openLocal(database, { onError() {} });
    const facts = async () => (await loop.listMemories()).map(({ fact }) => fact);
    expect(await facts()).toContain("Wrapping is 3 euros.");
    restore();
    await expect.poll(facts).toContain("Wrapping is 4 euros.");
  },
);

test.runIf(has("sqlite3"))(
  "the manual's restore leaves SQLite alone when the backup is missing",
  async () => {
    const database = await newDatabase("sqlite");
    const loop = openLocal(database);
    await loop.annotate(annotation(FEE, "Five."));
    expect(manualFor("sqlite", database).restore).toThrow();
    expect(await loop.listMemories()).toHaveLength(1);
  },
);

test.runIf(has("sqlite3"))("the manual's backup of SQLite ends while turns keep arriving", async () => {
  const database = await newDatabase("sqlite");
  const loop = openLocal(database);
  await Promise.all(range(400).map((n) => loop.logTurn(`${n}`, "a".repeat(50_000))));
  const writer = startScript(
    `import { LocalAgentLoop } from "agentloop-langchain/local";
     const loop = new LocalAgentLoop({ database: process.env.DATABASE });
     for (;;) await loop.logTurn("Again?", "a").then(({ was_duplicate }) => was_duplicate || console.log("writing"));`,
    { DATABASE: database },
  );
  await writer.printed(/writing/);
  manualFor("sqlite", database).backUp();
  await writer.stop("SIGKILL");
  expect(await countRows(database.replace(/loop\.db$/, "backup.db"), "turns")).toBe(401);
});

test.runIf(DURABLE.includes("postgres"))(
  "a search that waits for a restore holds no table that it needs",
  async () => {
    const database = await newDatabase("postgres");
    const loop = openLocal(database, { onError() {} });
    await loop.search(FEE);
    const restore = new pg.Client(database);
    await restore.connect();
    await restore.query("BEGIN; LOCK agentloop_stamps");
    const searched = loop.search(FEE);
    const waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'agentloop_stamps'::regclass";
    await expect.poll(async () => (await restore.query(waiting)).rowCount).toBeGreaterThan(0);
    const locked = restore.query("LOCK agentloop_settings, agentloop_memories, agentloop_marks NOWAIT");
    await expect(locked.finally(() => restore.end())).resolves.toMatchObject({ command: "LOCK" });
    await searched;
  },
);

test("a SQLite file that is replaced under a server is not written to in vain", async () => {
  const database = await newDatabase("sqlite");
  const server = await serverOn(database);
  copyFileSync("test/fixtures/format-2/loop.db", `${database}.new`);
  renameSync(`${database}.new`, database);
  expect([await server.correct(FEE, "Five."), await server.health()]).toEqual([503, 503]);
  await expect.poll(() => server.output.stderr).toContain("replaced or deleted");
});
