import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { LocalAgentLoop } from "agentloop-langchain/local";
import Sqlite from "libsql";
import pg from "pg";
import { onTestFinished } from "vitest";
import { scratch } from "./helpers.js";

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

export function openLocal(database?, options = {}) {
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
