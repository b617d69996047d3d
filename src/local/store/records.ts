// These shapes are stored as JSON. A change to one needs a migration in store/sql/migrations.ts.
import type { Signals, Turn } from "../../loop.js";
import type { Change, ListedMemory, StoredMemory, Usage, Verdict } from "../../protocol/memories.js";

export type { Change, ListedMemory, StoredMemory, Usage, Verdict };

/** One of the different answers that a question was given. */
export interface Answer extends Pick<Turn, "agent_response" | "user_id" | "session_id"> {
  signals: Signals;
  /** The memories in its prompt. Missing when the client did not say. */
  memory_ids?: string[];
}

/** A turn in the review queue. */
export interface PendingTurn extends Turn {
  turn_id: string;
  signals: Signals;
  tags: string[];
  metadata: Record<string, unknown>;
  /** How often the question was asked. A vote does not count. */
  count: number;
  /** Its different answers, complaints first. */
  answers?: Answer[];
  created_at: string;
  /** When it was last logged. It expires 30 days later. */
  updated_at: string;
}

/** `answers` is stored only once the turn has merged with another. */
export interface StoredTurn extends PendingTurn {
  status: "pending" | Verdict;
}

/** One logged turn or vote, in short. Merging would otherwise lose who asked what, and in which conversation. */
export interface Asking extends Answer {
  id: string;
  /** The turn that it went into. */
  turn_id: string;
  /** Shared with the votes on it. */
  vote_key: string;
  is_vote?: boolean;
  run_id?: string;
  tags: string[];
  created_at: string;
}

export interface MemoryRecord extends StoredMemory {
  /** The user behind each of its questions and its answer, by the key of that text. Erasing a user goes by it. */
  askers?: Record<string, string>;
  /** When its fact was written, if that was before `updated_at`. */
  written_at?: string;
  /** When each wording was taught, by its key, if that was after the fact was written. */
  taught_at?: Record<string, string>;
}

/** What the last check of a memory found. */
export interface LastCheck {
  outcome: "held" | "ignored" | "not_found" | "unsure" | "error";
  checked_at: string;
  /** The memory's `updated_at` when it was checked. */
  version: string;
}

export interface Standing extends Usage {
  last_check?: LastCheck;
}

/** What was logged on one day, in UTC. */
export interface Traffic {
  /** Such as 2026-01-31. */
  day: string;
  turns: number;
  /** Turns that had a correction in their prompt. */
  with_memory: number;
  complaints: number;
  complaints_with_memory: number;
}

/** A question on which a reviewer said that none of the facts fits. */
export interface Mark {
  id: string;
  /** A follow-up stands after its earlier questions, one on each line, as it is searched. */
  text: string;
  /** The memories that were injected for it, or that it drew when it was marked. */
  memory_ids: string[];
  /** Who asked. */
  user_id?: string;
  created_at: string;
}

export interface ChangeRecord extends Change {
  before?: MemoryRecord;
  after?: MemoryRecord;
  /** The turns that it resolved besides `turn_id`. */
  more_turn_ids?: string[];
  mark_ids?: string[];
  undone_by?: string;
}
