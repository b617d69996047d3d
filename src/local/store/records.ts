// These shapes are stored as JSON. A change to one needs a new format in store/sql/formats/.
import type { Feedback, Signals, Turn } from "../../loop.js";
import type { Change, ListedMemory, StoredMemory, Usage, Verdict } from "../../protocol/memories.js";

export type { Change, ListedMemory, StoredMemory, Usage, Verdict };

/** Who asked, and in which conversation. */
export type Author = Pick<Turn, "user_id" | "session_id">;

/** What lay behind an answer. */
export interface Evidence {
  documents?: Array<{ source?: string; excerpt: string }>;
  tool_calls?: Array<{ name: string; arguments: string; result?: string }>;
}

/** One of the different answers that a question was given, with the evidence of the asker that it names. */
export interface Answer extends Author, Evidence {
  agent_response: string;
  signals: Signals;
  /** The memories in its prompt. Missing when the client did not say. */
  memory_ids?: string[];
}

/** What a user wrote about an answer. */
export interface Comment extends Pick<Author, "user_id"> {
  text: string;
  vote?: Feedback["vote"];
  /** The answer's place in the turn's `answers`. Missing when it is not among them. */
  answer?: number;
  created_at: string;
}

/** Answers change places, so the place is worked out when the turn is read. */
export interface StoredComment extends Omit<Comment, "answer"> {
  asking_id: string;
  answer_key: string;
}

/**
 * A turn in the review queue. Its user, answer and metadata are one asker's, and its user never changes.
 * What others were told is in `answers`.
 */
export interface PendingTurn extends Turn {
  turn_id: string;
  signals: Signals;
  tags: string[];
  metadata: Record<string, unknown>;
  /** How often the question was asked. A vote does not count. */
  count: number;
  /** Its different answers, complaints first. */
  answers?: Answer[];
  /** The latest 100, newest first. */
  comments?: Comment[];
  created_at: string;
  /** When it was last logged. It expires 30 days later. */
  updated_at: string;
}

/** `answers` is stored only once the turn has merged with another. */
export interface StoredTurn extends PendingTurn {
  status: "pending" | Verdict;
}

export interface TurnRecord extends StoredTurn {
  /** 0 if votes alone queued it again, and then shown as 1. */
  count: number;
  comments?: StoredComment[];
  /** Its `updated_at` before it was resolved, for an undo. */
  logged_at?: string;
}

/** One logged turn or vote: the record of who asked what. A turn sums up its askings for the queue. */
export interface Asking extends Answer {
  id: string;
  /** The turn that it went into. */
  turn_id: string;
  /** Of the question alone, whatever it follows. */
  question_key: string;
  /** Of the question and the answer. Shared with the votes on it. */
  vote_key: string;
  /** The application's name for the answer. Shared with the votes on it. */
  answer_id?: string;
  /** Of the whole answer, when `agent_response` is shortened. */
  answer_digest?: string;
  run_id?: string;
  is_vote?: boolean;
  /** Shared by one person's votes on one answer, of which the latest counts. */
  ballot?: string;
  comment?: string;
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
