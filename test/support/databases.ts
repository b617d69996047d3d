import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { LocalAgentLoop } from "agentloop-langchain/local";
import Libsql from "libsql";
import pg from "pg";
import { onTestFinished } from "vitest";
import { holdDeadlines } from "./deadlines.js";
import { scratch } from "./helpers.js";

/** The driver that the package takes: two copies of SQLite in one process do not see each other's locks. */
const Sqlite: any = process.getBuiltinModule?.("node:sqlite")?.DatabaseSync ?? Libsql;

const POSTGRES = process.env.TEST_POSTGRES_URL;

/** PostgreSQL joins in when TEST_POSTGRES_URL names a server on this machine. */
export const DURABLE = POSTGRES ? ["sqlite", "postgres"] : ["sqlite"];
export const STORES = ["memory", ...DURABLE];

export async function newDatabase(kind): Promise<any> {
  if (kind !== "postgres") return kind === "sqlite" ? join(scratch(), "loop.db") : undefined;
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  await runSql(POSTGRES, `CREATE DATABASE ${name}`);
  onTestFinished(async () => void (await runSql(POSTGRES, `DROP DATABASE ${name} WITH (FORCE)`)));
  return Object.assign(new URL(POSTGRES as string), { pathname: name }).href;
}

/** On a slow machine a healthy database could miss a search's deadline, so that deadline is held. */
export function openLocal(database?, options = {}) {
  if (database?.startsWith("postgres")) holdDeadlines(250);
  const loop = new LocalAgentLoop({ database, ...options });
  onTestFinished(() => loop.close());
  return loop;
}

export async function runSql(database, sql) {
  if (!database.startsWith("postgres")) {
    const connection = new Sqlite(database);
    connection.exec(`${sql}; PRAGMA wal_checkpoint(TRUNCATE)`);
    return connection.close();
  }
  const client = new pg.Client(database);
  await client.connect();
  return client.query(sql).finally(() => client.end());
}

/** Holds the lock that another writer would, until the function that it resolves to is called. */
export async function holdWriteLock(database) {
  if (!database.startsWith("postgres")) {
    const connection = new Sqlite(database);
    connection.exec("PRAGMA busy_timeout = 300000; BEGIN IMMEDIATE");
    return async () => void connection.exec("COMMIT");
  }
  const client = new pg.Client(database);
  await client.connect();
  await client.query("BEGIN; LOCK agentloop_turns, agentloop_settings IN EXCLUSIVE MODE");
  return () => client.end();
}

/** Every row of every table, as text. */
export async function dump(database) {
  if (!database.startsWith("postgres"))
    return [database, `${database}-wal`]
      .filter((file) => existsSync(file))
      .map(readApart)
      .join();
  const tables = (await runSql(
    database,
    "SELECT tablename FROM pg_tables WHERE schemaname = 'public'",
  )) as any;
  const selects = tables.rows.map(({ tablename }) => `SELECT t::text FROM ${tablename} t`);
  return JSON.stringify(((await runSql(database, selects.join(" UNION ALL "))) as any).rows);
}

/** Closing the file in this process would release the locks of its SQLite connections. */
const readApart = (file) => execFileSync("cat", [file], { encoding: "latin1", maxBuffer: Infinity });

export async function countRows(database, table) {
  const sql = `SELECT COUNT(*) AS total FROM agentloop_${table}`;
  if (database.startsWith("postgres")) return Number(((await runSql(database, sql)) as any).rows[0].total);
  const connection = new Sqlite(database);
  const [{ total }]: any = connection.prepare(sql).all();
  connection.close();
  return total;
}
