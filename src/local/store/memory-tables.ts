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
  /** On the last revision of each write. It is random, so it tells that write from another with the same numbers. */
  stamp?: string;
}

/** Revisions above `above` and below `below`. */
export interface RevisionRange {
  above: number;
  below: number;
}

export interface Head {
  highest: number;
  /** That of the revision which was asked about. */
  stamp?: string;
}

export const NO_END = Number.MAX_SAFE_INTEGER;

export interface MemoryTables {
  /** The highest revisions, the stamps of the `known` ones, and the access keys: one round trip, as every search asks. */
  head(known: Record<keyof Fed, number>): Promise<Record<keyof Fed, Head> & { keys: string | undefined }>;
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
