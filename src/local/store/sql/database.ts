import { createRequire } from "node:module";
import { setupError } from "../../errors.js";

/** No booleans and no buffers: `libsql` aborts the process on them. */
export type Value = string | number | null;

/** Runs one statement, with `?` for each value. */
export type Query = <Row = Record<string, unknown>>(sql: string, ...values: Value[]) => Promise<Row[]>;

/** All that differs between SQLite and PostgreSQL. */
export interface Database {
  /** Sees only what is committed, and does not wait for writers. */
  query: Query;
  /** Holds the one write lock of all processes. The store starts one at a time. */
  transaction<Result>(work: (query: Query) => Promise<Result>): Promise<Result>;
  hasTable(name: string, query: Query): Promise<boolean>;
  /** Called once the schema is known not to be newer than ours. */
  prepare(): Promise<void>;
  close(): Promise<void>;
}

/** Synchronous, so that a missing driver throws at construction; and hidden from bundlers, which would demand it. */
export function loadModule<Module>(name: string): Module {
  return createRequire(import.meta.url)(name);
}

export function loadDriver<Driver>(name: string, purpose: string): Driver {
  try {
    return loadModule(name);
  } catch (error) {
    throw setupError(`${purpose} needs the ${name} package. Install it with: npm install ${name}`, error);
  }
}
