import type { Paging, TurnFilter } from "../arguments.js";
import type {
  Asking,
  ChangeRecord,
  LastCheck,
  Mark,
  MemoryRecord,
  Standing,
  StoredTurn,
  Traffic,
  Usage,
} from "../records.js";

/** Where a pending turn stands in the queue. */
export interface TurnRank {
  id: string;
  strength: number;
  repeats: number;
  updated_at: number;
}

/** `before` is missing for a new turn, and `after` for one that is deleted. */
export interface TurnStep {
  before?: StoredTurn;
  after?: StoredTurn;
}

/** What logged turns add to the books, besides themselves. */
export interface Entries {
  askings: Asking[];
  /** Added to each memory's figures. Ids that no memory has had are passed over. */
  usage: Map<string, Usage>;
  /** Added to the day's figures. */
  traffic: Traffic;
}

export interface TurnTables {
  /** In the order of `ids`, without those that do not exist. */
  turns(ids: string[]): Promise<StoredTurn[]>;
  /** The pending turns with one of these turn keys, and the approved ones with one of these approval keys. */
  turnsByKey(keys: string[]): Promise<StoredTurn[]>;
  /** A page of the pending turns, in the order of `byRank`, and how many match. */
  rankTurns(filter: TurnFilter, since: number): Promise<{ ranks: TurnRank[]; total: number }>;
  /** How many pending turns have each label. */
  countPending(since: number): Promise<Map<string, number>>;
  putTurns(steps: TurnStep[], entries?: Entries): Promise<void>;
  /** Deletes some of the turns and askings from before `time`. Resolves to whether there may be more. */
  deleteExpired(time: number): Promise<boolean>;
  /** Newest first. */
  askings(by: "turn_id" | "session_id" | "vote_key", value: string, limit: number): Promise<Asking[]>;
  moveAskings(fromTurnId: string, toTurnId: string): Promise<void>;
  deleteAskings(ids: string[]): Promise<void>;
  /** Forgets the labels that no pending turn has any more. A tag may name a user. */
  tidyCounts(): Promise<void>;
  /** At least every turn and asking that holds this user's id. */
  tracesOf(userId: string): Promise<{ turns: StoredTurn[]; askings: Asking[] }>;
  /** Oldest first, without the days on which nothing was logged. */
  traffic(fromDay: string): Promise<Traffic[]>;
}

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
