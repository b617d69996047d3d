// These shapes are stored as JSON. A change to one needs a migration in sql/migrations.ts.
import type { Annotation, Memory, Signals, Turn } from "../loop.js";

/** A turn in the review queue. */
export interface PendingTurn extends Turn {
  turn_id: string;
  signals: Signals;
  tags: string[];
  metadata: Record<string, unknown>;
  /** How often the question was logged. */
  count: number;
  created_at: string;
  /** When it was last logged. It expires 30 days later. */
  updated_at: string;
}

export type Verdict = "corrected" | "approved" | "dismissed";

export interface StoredTurn extends PendingTurn {
  status: "pending" | Verdict;
}

/** A memory, with the annotation that it came from. */
export interface StoredMemory extends Omit<Memory, "score">, Omit<Annotation, "correction" | "tags"> {
  updated_at: string;
  /** The earlier questions, oldest first, when `question` was a follow-up. */
  follows?: string[];
  /** Other questions that it answers, oldest first. They are searched, and never shown to a model. */
  wordings?: string[];
  /** ISO 8601. From then on it is kept, but not found. */
  expires_at?: string;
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

/** One step of review, with what is needed to take it back. */
export interface Change {
  change_id: string;
  action: Verdict | "annotated" | "edited" | "deleted" | "imported";
  created_at: string;
  turn_id?: string;
  memory_id?: string;
  /** The memory as it was. Missing when the change made it. */
  before?: StoredMemory;
  /** The memory as it became. Missing when the change deleted it. */
  after?: StoredMemory;
  undone_at?: string;
}

export interface Correction extends Pick<Annotation, "correction" | "root_cause" | "reviewer" | "metadata"> {
  /** Default: `incorrect`. */
  rating?: Annotation["rating"];
  /** Tags of the memory. Default: the turn's. */
  tags?: string[];
  /** The user that the memory is stored under, or `null` for none. Default: the turn's. */
  user_id?: string | null;
}

export interface MemoryEdit {
  /** Default: unchanged. */
  fact?: string;
  /** Default: unchanged. */
  question?: string;
  /** Default: unchanged. */
  tags?: string[];
  /** `null` removes the user. Default: unchanged. */
  user_id?: string | null;
}

export interface Paging {
  /** The most items to return. Default: all. */
  limit?: number;
  /** How many to pass over first. Default: 0. */
  offset?: number;
}

export interface MemoryFilter extends Paging {
  /** Only items with this tag. Default: any. */
  tag?: string;
  /** Only items that hold this text, whatever its case and accents. Default: any. */
  text?: string;
}

export interface TurnFilter extends MemoryFilter {
  /** Only turns on which this signal fired. Default: any. */
  signal?: string;
}
