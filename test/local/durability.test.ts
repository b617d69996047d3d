import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LocalAgentLoop } from "agentloop-langchain/local";
import Sqlite from "libsql";
import { describe, expect, test } from "vitest";
import { DURABLE, newDatabase, openLocal, runSql } from "../support/databases.js";
import { annotation, range, scratch } from "../support/helpers.js";
import { startScript } from "../support/processes.js";

const inAnotherProcess = (database, code) =>
  startScript(
    `import { LocalAgentLoop } from "agentloop-langchain/local"; const loop = new LocalAgentLoop({ database: process.env.DATABASE }); ${code}`,
    { DATABASE: database },
  );

describe.each(DURABLE)("on %s", (kind) => {
  test("what was acknowledged survives SIGKILL", async () => {
    const database = await newDatabase(kind);
    const writer = inAnotherProcess(
      database,
      `for (let n = 0; ; n++) {
         await loop.logTurn("q" + n, "a");
         await loop.annotate({ question: "q" + n, agent_response: "a", correction: "c", rating: "incorrect" });
         console.log("q" + n);
       }`,
    );
    await writer.printed(/q30\n/);
    const acknowledged = (await writer.stop("SIGKILL")).stdout.trim().split("\n");
    const loop = openLocal(database);
    for (const items of [await loop.pendingTurns(), await loop.listMemories()]) {
      expect(items.map(({ question }) => question)).toEqual(expect.arrayContaining(acknowledged));
    }
  });

  test("three processes that create and write one database at once lose no update and double no turn", async () => {
    const database = await newDatabase(kind);
    const code =
      'await Promise.all(Array.from({ length: 100 }, (_, n) => loop.logTurn("q" + (n % 5), "a")));';
    const results = await Promise.all(range(3).map(() => inAnotherProcess(database, code).ended));
    expect(results).toMatchObject(range(3).map(() => ({ code: 0, stderr: "" })));
    expect((await openLocal(database).pendingTurns()).map(({ count }) => count)).toEqual([
      60, 60, 60, 60, 60,
    ]);
  });

  test("one loop's changes show in another's next search, and the second reviewer is told", async () => {
    const database = await newDatabase(kind);
    const loops = [openLocal(database), openLocal(database)];
    const { turn_id }: any = await loops[0].logTurn("What is the fee?", "a");
    expect(await loops[1].search("fee")).toEqual([]);
    const results = await Promise.allSettled(
      loops.map((loop) => loop.correct(turn_id, { correction: "Five." })),
    );
    expect(results.filter(({ status }) => status === "rejected")).toMatchObject([
      { reason: { status: 409 } },
    ]);
    for (const loop of loops) expect(await loop.search("fee")).toHaveLength(1);
    await loops[0].deleteMemory((await loops[0].listMemories())[0].id);
    expect(await loops[1].search("fee")).toEqual([]);
  });

  test("a database of a newer format is refused untouched, even by a loop that had it open", async () => {
    const database = await newDatabase(kind);
    const running = openLocal(database);
    await running.annotate(annotation("q", "c"));
    await runSql(database, "UPDATE agentloop_settings SET value = '99' WHERE name = 'format'");
    const bytes = () => kind === "sqlite" && readFileSync(database).toString("base64");
    const before = bytes();
    for (const loop of [running, openLocal(database)]) {
      await expect(loop.logTurn("q", "a")).rejects.toThrow(/format 99.*Upgrade/);
      await loop.close();
    }
    expect(bytes()).toBe(before);
  });

  if (kind === "postgres") {
    test("a loop goes on after its connections are cut", async () => {
      const database = await newDatabase(kind);
      const loop = openLocal(database);
      await loop.annotate(annotation("What is the fee?", "Five."));
      await runSql(
        database,
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()",
      );
      await expect.poll(() => loop.search("fee").catch(() => [])).toHaveLength(1);
    });
  }
});

test("while another writer holds SQLite's lock, searches go on and a turn waits", async () => {
  const database = await newDatabase("sqlite");
  const loop = openLocal(database);
  await loop.annotate(annotation("What is the fee?", "Five."));
  const other = new Sqlite(database);
  other.exec("BEGIN IMMEDIATE");
  const logged = loop.logTurn("q", "a");
  await new Promise((resolve) => setTimeout(resolve, 50));
  expect(await loop.search("fee")).toHaveLength(1);
  other.exec("COMMIT");
  expect(await logged).toMatchObject({ status: "pending" });
  expect(statSync(database).mode & 0o077).toBe(0);
});

test("a wrong database gets a clear error, and a foreign file is left as it is", async () => {
  for (const database of ["", "mysql://127.0.0.1/x"])
    expect(() => new LocalAgentLoop({ database })).toThrow(/SQLite path or a postgres/);
  expect(() => new LocalAgentLoop({ database: scratch() })).toThrow(/cannot open/);
  const file = join(scratch(), "notes.txt");
  writeFileSync(file, "Not a database. ".repeat(100));
  await expect(openLocal(file).search("q")).rejects.toThrow(/not a database/);
  expect(readFileSync(file, "utf8")).toBe("Not a database. ".repeat(100));
  await expect(openLocal("postgres://user:hunter2@127.0.0.1:9/x").search("q")).rejects.toThrow(
    /^The database failed: connect ECONNREFUSED/,
  );
});
