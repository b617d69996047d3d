import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { messageOf } from "../../../support/agent-loop-error.js";
import { sleep } from "../../../support/wait.js";
import { setupError } from "../../errors.js";
import { type Database, loadDriver, loadModule, type Query, type Value } from "./database.js";

const LOCK_WAIT_MS = 30_000;

interface Statement {
  all(...values: Value[]): unknown[];
  run(...values: Value[]): unknown;
}

/** What `node:sqlite` and `libsql` have in common. */
interface Connection {
  prepare(sql: string): Statement;
  exec(sql: string): void;
  close(): void;
}

type Driver = new (path: string) => Connection;

export function sqlite(path: string): Database {
  // Two connections, so that a search neither waits for a write nor sees one that is unfinished.
  const [reader, writer] = connect(driver(), resolve(path));
  const [read, write] = [queryOn(reader), queryOn(writer)];
  return {
    query: (sql, ...values) => whenFree(() => read(sql, ...values)),
    async transaction(work) {
      // The driver blocks, so the caller's own work goes first.
      await new Promise((next) => setImmediate(next));
      await whenFree(async () => writer.exec("BEGIN IMMEDIATE"));
      try {
        const result = await work(write);
        await whenFree(async () => writer.exec("COMMIT"));
        return result;
      } catch (error) {
        // After some errors, such as a full disk, SQLite has rolled back already.
        await write("ROLLBACK").catch(() => {});
        throw error;
      }
    },
    hasTable: async (name, query) =>
      (await query("SELECT 1 FROM sqlite_master WHERE name = ?", name)).length > 0,
    // In this mode a commit survives the death of the process without a blocking sync to disk.
    prepare: () =>
      whenFree(async () => writer.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")),
    async close() {
      // libsql closes a connection only when its statements are collected, which leaves the log unmerged.
      await write("PRAGMA wal_checkpoint(TRUNCATE)").catch(() => {});
      reader.close();
      writer.close();
    },
  };
}

function driver(): Driver {
  try {
    return loadModule<{ DatabaseSync: Driver }>("node:sqlite").DatabaseSync;
  } catch {
    return loadDriver("libsql", "SQLite on a runtime without node:sqlite (Node before 22.13)");
  }
}

function connect(Sqlite: Driver, path: string): [Connection, Connection] {
  try {
    mkdirSync(dirname(path), { recursive: true });
    createPrivately(path);
    return [new Sqlite(path), new Sqlite(path)];
  } catch (error) {
    throw setupError(
      `cannot open ${path}; \`database\` must name a file that can be written. ${messageOf(error)}`,
      error,
    );
  }
}

/** Never opens a file that exists: closing it would release the locks of this process's other connections. */
function createPrivately(path: string): void {
  try {
    writeFileSync(path, "", { flag: "wx", mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  }
}

function queryOn(connection: Connection): Query {
  const statements = new Map<string, Statement>();
  return async <Row>(sql: string, ...values: Value[]): Promise<Row[]> => {
    const statement = statements.get(sql) ?? connection.prepare(sql);
    // libsql reads a lone null as a table of named values; no statement here has one.
    const rows = /^(SELECT|PRAGMA)/.test(sql) ? statement.all(...values) : statement.run(...values) && [];
    statements.set(sql, statement);
    return rows as Row[];
  };
}

/** SQLite's own `busy_timeout` would block the event loop while it waits. */
async function whenFree<Result>(attempt: () => Promise<Result>): Promise<Result> {
  const deadline = performance.now() + LOCK_WAIT_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!/is locked|busy/i.test(messageOf(error)) || performance.now() > deadline) throw error;
      await sleep(1 + Math.random() * 10);
    }
  }
}
