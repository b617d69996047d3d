import type { Paging } from "../../support/paging.js";
import type { ChangeRecord, LastCheck, Mark, MemoryRecord, Standing, Usage } from "./records.js";

/** What each process copies into its index. */
export interface Fed {
  memories: MemoryRecord;
  marks: Mark;
}

/** A record as of a revision. `record` is missing once it is deleted. */
export interface Revision<Item> {
  id: string;
  revision: number;
  record?: Item;
}

/** Revisions above `above` and below `below`. */
export interface RevisionRange {
  above: number;
  below: number;
}

export const NO_END = Number.MAX_SAFE_INTEGER;

export interface MemoryTables {
  /** The highest revisions and the access keys, in one round trip, since every search asks. */
  head(): Promise<Record<keyof Fed, number> & { keys: string | undefined }>;
  /** Newest first. */
  revisions<Kind extends keyof Fed>(
    kind: Kind,
    range: RevisionRange,
    limit: number,
  ): Promise<Array<Revision<Fed[Kind]>>>;
  /** Gives each the next revision. Without a record, it is deleted. */
  put<Kind extends keyof Fed>(
    kind: Kind,
    records: Array<[id: string, record: Fed[Kind] | undefined]>,
  ): Promise<void>;
  /** In the order of `ids`, without those that do not exist. */
  memories(ids: string[]): Promise<MemoryRecord[]>;
  memoriesInScope(scopeKeys: string[]): Promise<MemoryRecord[]>;
  marks(ids: string[]): Promise<Mark[]>;
  /** The ids of all marks but the newest `count`. */
  marksBeyond(count: number): Promise<string[]>;

  /** For these memories, or for all. Those that were never used or checked are missing. */
  standings(ids?: string[]): Promise<Map<string, Standing>>;
  addUsage(usage: Map<string, Usage>): Promise<void>;
  putChecks(checks: Map<string, LastCheck>): Promise<void>;

  change(id: string): Promise<ChangeRecord | undefined>;
  /** Newest first. */
  changes(filter: Paging & { memory_id?: string }): Promise<ChangeRecord[]>;
  /** In pages, in no order. */
  allChanges(): AsyncIterable<ChangeRecord[]>;
  putChanges(changes: ChangeRecord[]): Promise<void>;
  deleteChanges(ids: string[]): Promise<void>;

  setting(name: string): Promise<string | undefined>;
  putSetting(name: string, value: string): Promise<void>;

  vectors(keys: string[]): Promise<Map<string, string>>;
  putVector(key: string, vector: string): Promise<void>;
  /** Without `keys`, all of them. */
  deleteVectors(keys?: string[]): Promise<void>;
}
