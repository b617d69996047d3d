import type { MemoryFilter } from "../../protocol/memories.js";
import type { Asking, Traffic, TurnRecord, Usage } from "./records.js";

export interface TurnFilter extends MemoryFilter {
  /** Only turns on which this signal fired. Default: any. */
  signal?: string;
}

/** At least one field besides `vote_key`, which has no index. */
export type AskingFilter = Partial<
  Pick<Asking, "turn_id" | "session_id" | "answer_id" | "question_key" | "vote_key">
>;

export const matches = (asking: Asking, filter: AskingFilter): boolean =>
  Object.entries(filter).every(([field, value]) => asking[field as keyof AskingFilter] === value);

/** Where a pending turn stands in the queue. */
export interface TurnRank {
  id: string;
  strength: number;
  repeats: number;
  updated_at: number;
}

/** `before` is missing for a new turn, and `after` for one that is deleted. */
export interface TurnStep {
  before?: TurnRecord;
  after?: TurnRecord;
}

/** What logged turns add to the books, besides themselves. */
export interface Entries {
  askings: Asking[];
  /** The ids of the askings that are deleted first. */
  withdrawn: string[];
  /** Added to each memory's figures. Ids that no memory has had are passed over. */
  usage: Map<string, Usage>;
  /** Added to each day's figures. */
  traffic: Traffic[];
}

export interface TurnTables {
  /** In the order of `ids`, without those that do not exist. */
  turns(ids: string[]): Promise<TurnRecord[]>;
  /** The pending turns with one of these turn keys, and the approved ones with one of these approval keys. */
  turnsByKey(keys: string[]): Promise<TurnRecord[]>;
  /** A page of the pending turns, in the order of `byRank`, and how many match. */
  rankTurns(filter: TurnFilter, since: number): Promise<{ ranks: TurnRank[]; total: number }>;
  /** How many pending turns have each label. Of very many labels, the rarest may be missing. */
  countPending(since: number): Promise<Map<string, number>>;
  putTurns(steps: TurnStep[], entries?: Entries): Promise<void>;
  /** Deletes some of the turns and askings from before `time`. Resolves to whether there may be more. */
  deleteExpired(time: number): Promise<boolean>;
  /** Newest first. */
  askings(filter: AskingFilter, limit: number): Promise<Asking[]>;
  /** At least every asking of this turn that has a thumb. */
  thumbsOn(turnId: string): Promise<Asking[]>;
  /** Without `ids`, all of them. */
  moveAskings(fromTurnId: string, toTurnId: string, ids?: string[]): Promise<void>;
  deleteAskings(ids: string[]): Promise<void>;
  /** Forgets the labels that no pending turn has any more. A tag may name a user. */
  tidyCounts(): Promise<void>;
  /** At least every turn and asking that holds this user's id. */
  tracesOf(userId: string): Promise<{ turns: TurnRecord[]; askings: Asking[] }>;
  /** Oldest first, without the days on which nothing was logged. */
  traffic(fromDay: string): Promise<Traffic[]>;
}
