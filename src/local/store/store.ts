import type { Change, Paging, StoredMemory, StoredTurn, TurnFilter } from "../records.js";

/** A memory as of a revision. `memory` is missing once it is deleted. */
export interface MemoryRevision {
  id: string;
  revision: number;
  memory?: StoredMemory;
}

/** What the review logic needs from storage. Whatever goes in or comes out is a copy. */
export interface Tables {
  turn(id: string): Promise<StoredTurn | undefined>;
  pendingTurn(questionKey: string): Promise<StoredTurn | undefined>;
  /** Strongest signals first, then most repeats, then oldest. */
  pendingTurns(filter: TurnFilter, since: number): Promise<StoredTurn[]>;
  /** How many pending turns match, for each set of labels that occurs. */
  countPending(filter: TurnFilter, since: number): Promise<Array<{ labels: string; count: number }>>;
  putTurn(turn: StoredTurn): Promise<void>;
  deleteTurn(id: string): Promise<void>;
  deleteTurnsBefore(time: number): Promise<void>;

  memory(id: string): Promise<StoredMemory | undefined>;
  memoryInScope(scopeKey: string): Promise<StoredMemory | undefined>;
  /** Gives the memory the next revision. Without `memory`, it is deleted. */
  putMemory(id: string, memory: StoredMemory | undefined): Promise<void>;
  memoriesAfter(revision: number, limit: number): Promise<MemoryRevision[]>;

  change(id: string): Promise<Change | undefined>;
  /** Newest first. */
  changes(filter: Paging & { memory_id?: string }): Promise<Change[]>;
  putChange(change: Change): Promise<void>;

  setting(name: string): Promise<string | undefined>;
  putSetting(name: string, value: string): Promise<void>;

  vectors(keys: string[]): Promise<Map<string, string>>;
  putVector(key: string, vector: string): Promise<void>;
  deleteVectors(): Promise<void>;
}

export interface Store {
  read<Result>(work: (tables: Tables) => Promise<Result>): Promise<Result>;
  /** Runs alone, across all processes. `work` must check everything before its first write, or be on SQL. */
  write<Result>(work: (tables: Tables) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}
