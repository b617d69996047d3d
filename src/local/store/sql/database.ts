import type { Lock } from "../store.js";

/** No booleans and no buffers: `libsql` aborts the process on them. */
export type Value = string | number | null;

/** One statement, with `?` for each value. */
export type Sql = [text: string, ...values: Value[]];

export type Query = <Row = Record<string, unknown>>(...sql: Sql) => Promise<Row[]>;

export interface Session {
  query: Query;
  /** Refuses to read more records at once than `requireRoom` allows. */
  limitsLists?: boolean;
  /**
   * Writes that neither read nor touch each other's rows. PostgreSQL takes them in one statement, whose failure
   * may show only at the next query or the commit.
   */
  together(statements: Sql[]): Promise<void>;
}

/** All that differs between SQLite and PostgreSQL. */
export interface Database {
  /** Sees only what is committed, and does not wait for writers. */
  reader: Session;
  /** `opening` is read first thing under the lock, at no extra round trip, and `check` may refuse its rows. */
  transaction<Result>(
    lock: Lock,
    opening: string,
    work: (session: Session) => Promise<Result>,
    check?: (rows: Array<Record<string, unknown>>) => void,
  ): Promise<Result>;
  /** How many rows a statement may scan. SQLite's drivers hold the event loop while they work. */
  scanRows: number;
  hasTables(query: Query): Promise<boolean>;
  /** Called once the schema is known not to be newer than ours. */
  prepare(): Promise<void>;
  scrub(): Promise<void>;
  /** Finishes the transactions that were started. */
  close(): Promise<void>;
}
