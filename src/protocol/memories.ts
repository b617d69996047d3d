// What `LocalAgentLoop` and our own server take and give when memories are listed and changed.
// A store keeps `StoredMemory` and `Change` as JSON, so a change to either needs a migration.
import type { Annotation, Memory } from "../loop.js";
import type { Paging } from "../support/paging.js";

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

export interface Usage {
  /** How many logged turns had the memory in their prompt. */
  uses: number;
  /** How many of those got a thumbs-down. */
  complaints: number;
  last_used_at?: string;
}

export interface ListedMemory extends StoredMemory, Usage {
  wordings: string[];
}

export type Verdict = "corrected" | "approved" | "dismissed" | "attached" | "unrelated";

/** One step of review, with what is needed to take it back. */
export interface Change {
  change_id: string;
  action: Verdict | "annotated" | "edited" | "deleted" | "imported";
  created_at: string;
  /** The name of the key that made it, else the reviewer that it named. */
  reviewer?: string;
  turn_id?: string;
  memory_id?: string;
  /** The memory as it was. Missing when the change made it. */
  before?: StoredMemory;
  /** The memory as it became. Missing when the change deleted it. */
  after?: StoredMemory;
  undone_at?: string;
}

export interface MemoryEdit {
  /** Default: unchanged. */
  fact?: string;
  /** Default: unchanged. */
  question?: string;
  /** Default: unchanged. */
  tags?: string[];
  /** `null` removes it. Default: unchanged. */
  applies_to?: string | null;
  /** Takes the place of the whole list. Default: unchanged. */
  wordings?: string[];
  /** ISO 8601, or `null` for never. Default: unchanged. */
  expires_at?: string | null;
  /** `null` removes the user. Default: unchanged. */
  user_id?: string | null;
}

export interface MemoryFilter extends Paging {
  /** Only items with this tag. Default: any. */
  tag?: string;
  /** Only items that hold all of these words, whatever their order, case and accents. Default: any. */
  text?: string;
}
