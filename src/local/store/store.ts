import type { MemoryTables } from "./memory-tables.js";
import type { TurnTables } from "./turn-tables.js";

/** What the review rules need from storage. Whatever goes in or comes out is a copy. */
export type Tables = TurnTables & MemoryTables;

/**
 * What a write keeps other writers away from, in all processes. A list names questions by their keys, so that
 * PostgreSQL can take turns on other questions meanwhile. The other stores have one writer anyway.
 */
export type Lock = "memories" | "turns" | "everything" | string[];

export const KEYS_SETTING = "access_keys";

export interface Store {
  read<Result>(work: (tables: Tables) => Promise<Result>): Promise<Result>;
  /** The lock is `memories` unless given. `work` must check everything before its first write, or be on SQL. */
  write<Result>(work: (tables: Tables) => Promise<Result>, lock?: Lock): Promise<Result>;
  /** Removes deleted text from the database's files, where that can be done. */
  scrub(): Promise<void>;
  /** When the latest write failed, unless it succeeded. */
  failingSince(): number | undefined;
  close(): Promise<void>;
}
