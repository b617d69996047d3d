// Drivers load synchronously, so that a missing one throws at construction.
import { createRequire } from "node:module";
import type { Pool } from "pg";
import { messageOf } from "../../../support/agent-loop-error.js";
import { isRecord } from "../../../support/is-record.js";
import { lacksRequire } from "../../../support/lacks-require.js";
import { setupError } from "../errors.js";
import type { Value } from "./database.js";
import optionalPackages from "./optional-packages.cjs";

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

type PackageName = keyof typeof optionalPackages;

export function loadSqlite(): Sqlite {
  const builtIn = process.getBuiltinModule?.("node:sqlite") as { DatabaseSync: Sqlite } | undefined;
  return (
    builtIn?.DatabaseSync ??
    loadPackage("libsql", "SQLite on a runtime without node:sqlite (Node before 22.13)")
  );
}

export function loadPostgres(): { Pool: typeof Pool } {
  return loadPackage("pg", "PostgreSQL");
}

/** Tries the `require` that bundlers can see, and then one that works in an ES module bundle too. */
function loadPackage<Driver>(name: PackageName, purpose: string): Driver {
  const traced = optionalPackages[name]();
  if (isDriver(traced.driver)) return traced.driver as Driver;
  try {
    return createRequire(import.meta.url)(name);
  } catch (error) {
    const isTelling = traced.error !== undefined && !lacksRequire(traced.error);
    throw cannotLoad(name, purpose, isTelling ? traced.error : error);
  }
}

/** Next.js under webpack puts an empty object in the place of a missing package. */
function isDriver(loaded: unknown): boolean {
  return typeof loaded === "function" || (isRecord(loaded) && "Pool" in loaded);
}

function cannotLoad(name: PackageName, purpose: string, cause: unknown): Error {
  const [reason = ""] = messageOf(cause).split("\nRequire stack");
  const isMissing = new RegExp(`Cannot find (module|package) ['"]${name}['"]`).test(reason);
  const problem = isMissing ? `. Install it with: npm install ${name}` : `, which failed to load: ${reason}`;
  return setupError(`${purpose} needs the ${name} package${problem}`, cause);
}
