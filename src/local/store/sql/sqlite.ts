import { mkdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { LRUCache } from "lru-cache";
import { messageOf } from "../../../support/agent-loop-error.js";
import { oneAtATime } from "../../../support/one-at-a-time.js";
import { breathe } from "../../../support/slices.js";
import { sleep } from "../../../support/wait.js";
import { setupError } from "../errors.js";
import type { Database, Query, Session, Value } from "./database.js";
import { type Connection, loadSqlite, type Statement } from "./drivers.js";
import { runEach } from "./statements.js";

const LOCK_WAIT_MS = 30_000;
const CHECKPOINT = "PRAGMA wal_checkpoint(TRUNCATE)";

export function sqlite(path: string): Database {
  // Two connections, so that a search neither waits for a write nor sees one that is unfinished.
  const [reader, writer] = connect(resolve(path));
  const requireInPlace = watchFile(resolve(path));
  const [read, write] = [queryOn(reader), queryOn(writer)];
  const [inTurn, readInTurn] = [oneAtATime(), oneAtATime()];
  const exec = (sql: string): Promise<void> => whenFree(async () => writer.exec(sql));
  return {
    // No read comes between one that met a lock and its next attempt.
    reader: sessionOf((...sql) =>
      readInTurn(() => {
        requireInPlace();
        return whenFree(() => read(...sql));
      }),
    ),
    transaction: (_lock, opening, work, check) =>
      inTurn(async () => {
        // The driver blocks, so the caller's own work goes first.
        await breathe();
        requireInPlace();
        await exec("BEGIN IMMEDIATE");
        try {
          check?.(await write(opening));
          const result = await work(sessionOf(write));
          await exec("COMMIT");
          return result;
        } catch (error) {
          // After some errors, such as a full disk, SQLite has rolled back already.
          await write("ROLLBACK").catch(() => {});
          throw error;
        }
      }),
    scanRows: 1_000,
    hasTables: async (query) =>
      (await query("SELECT 1 FROM sqlite_master WHERE name = 'agentloop_settings'")).length > 0,
    // In this mode a commit survives the death of the process without a blocking sync to disk.
    prepare: () => exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL"),
    // Old copies of a row stay in free pages and in the log, until the one is rebuilt and the other emptied.
    scrub: () =>
      inTurn(async () => {
        await exec("VACUUM");
        await whenFree(async () => {
          if ((await write(CHECKPOINT))[0]?.busy)
            throw new Error("the log is busy, so it still holds deleted text");
        });
      }),
    close: () =>
      inTurn(async () => {
        // libsql closes a connection only when its statements are collected, which leaves the log unmerged.
        await write(CHECKPOINT).catch(() => {});
        reader.close();
        writer.close();
      }),
  };
}

function connect(path: string): [Connection, Connection] {
  const Sqlite = loadSqlite();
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

/** SQLite would go on with a file that has lost its name, and all that it wrote there would be lost. */
function watchFile(path: string): () => void {
  const inode = (): number | undefined => statSync(path, { throwIfNoEntry: false })?.ino;
  const opened = inode();
  return () => {
    if (inode() !== opened) throw new Error("its file was replaced or deleted while it was open; restart");
  };
}

/** Never opens a file that exists: closing it would release the locks of this process's other connections. */
function createPrivately(path: string): void {
  try {
    writeFileSync(path, "", { flag: "wx", mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  }
}

function sessionOf(query: Query): Session {
  const session: Session = { query, together: (statements) => runEach(session, statements) };
  return session;
}

function queryOn(connection: Connection): Query {
  const statements = new LRUCache<string, Statement>({ max: 200 });
  return async <Row>(sql: string, ...values: Value[]): Promise<Row[]> => {
    const statement = statements.get(sql) ?? prepare(connection, sql);
    // libsql leaves a statement that met a lock running, and its connection then stays on an old snapshot.
    // Kept before it runs, it is reset by the next attempt.
    statements.set(sql, statement);
    // libsql reads a lone null as a table of named values; no statement here has one.
    const rows = /^(SELECT|PRAGMA)/.test(sql) ? statement.all(...values) : statement.run(...values) && [];
    return rows as Row[];
  };
}

/**
 * When a table is missing from a connection's copy of the schema, SQLite looks whether that copy is old. If the
 * file is locked just then, it says "no such table" rather than "busy". A real read renews the copy or says "busy".
 */
function prepare(connection: Connection, sql: string): Statement {
  try {
    return connection.prepare(sql);
  } catch {
    connection.exec("SELECT 1 FROM sqlite_master LIMIT 1");
    return connection.prepare(sql);
  }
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
