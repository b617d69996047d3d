import type { TurnFilter } from "../arguments.js";
import type { Asking, StoredTurn, Traffic, Usage } from "./records.js";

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
