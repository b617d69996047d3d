// What the review routes and the review page say to each other.
import type { GroupCounts, ListedGroup, Relation } from "../../local/queue/queue.js";
import type { Change, Standing, StoredMemory, StoredTurn, Traffic } from "../../local/store/records.js";

export type { Suggestion, Suggestions } from "../../local/queue/suggestions.js";
export type { Answer, Change, LastCheck, StoredMemory, Traffic } from "../../local/store/records.js";

export interface ShownTurn extends StoredTurn {
  /** Changes when a repeat brings another answer or a new signal. */
  version: string;
  follows: string[];
  /** A newer memory would answer it. */
  isCovered: boolean;
}

/** Enough of a turn for a line in a list. */
export type TurnLine = Pick<
  ShownTurn,
  | "turn_id"
  | "question"
  | "agent_response"
  | "signals"
  | "tags"
  | "count"
  | "version"
  | "follows"
  | "isCovered"
>;

export interface GroupLine extends Omit<ListedGroup, "first"> {
  first: TurnLine;
}

export interface GroupPage extends GroupCounts {
  groups: GroupLine[];
  pending: number;
  signals: string[];
  tags: string[];
  /** What has become of the turn that the page has open. */
  openStatus?: StoredTurn["status"];
}

export type GroupTurn = ShownTurn & Relation;

export interface OpenGroup {
  /** The first, then the others likest first. Empty when none of the groups asked for is pending. */
  turns: GroupTurn[];
  takenBy?: string;
  /** The first turn's session, oldest first. */
  conversation: Array<{ turn_id: string; question: string; agent_response: string }>;
  privateMemories: boolean;
}

export interface Offers {
  memory: StoredMemory;
  turns: ShownTurn[];
  /** The ticked turns that are still pending, as they are now. */
  ticked: ShownTurn[];
}

export type ShownMemory = StoredMemory & Standing;

export interface HistoryLine extends Change {
  question?: string;
  turnCount: number;
  undone_by?: string;
}

export interface Overview {
  /** Oldest first, up to today, with no day left out. */
  days: Traffic[];
  memories: number;
  pending: number;
}
