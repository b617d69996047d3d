// Drivers load synchronously, so that a missing one throws at construction.
import { createRequire } from "node:module";
import type { Pool } from "pg";
import { messageOf } from "../../../support/agent-loop-error.js";
import { setupError } from "../../errors.js";
import type { Value } from "./database.js";

export interface Statement {
  all(...values: Value[]): unknown[];
  run(...values: Value[]): unknown;
}

/** What `node:sqlite` and `libsql` have in common. */
export interface Connection {
  prepare(sql: string): Statement;
  exec(sql: string): void;
  close(): void;
}

type Sqlite = new (path: string) => Connection;

export function loadSqlite(): Sqlite {
  try {
    return createRequire(import.meta.url)("node:sqlite").DatabaseSync;
  } catch {
    return loadPackage("libsql", "SQLite on a runtime without node:sqlite (Node before 22.13)");
  }
}

export function loadPostgres(): { Pool: typeof Pool } {
  return loadPackage("pg", "PostgreSQL");
}

function loadPackage<Driver>(name: string, purpose: string): Driver {
  try {
    return createRequire(import.meta.url)(name);
  } catch (error) {
    const isMissing = messageOf(error).includes(`'${name}'`);
    const problem = isMissing
      ? `. Install it with: npm install ${name}`
      : `, which failed to load: ${messageOf(error)}`;
    throw setupError(`${purpose} needs the ${name} package${problem}`, error);
  }
}
