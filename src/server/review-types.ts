// What the review routes and the review page say to each other.
import type { PendingTurn, StoredMemory } from "../local/records.js";

export type { Change, StoredMemory } from "../local/records.js";

export interface QueueTurn extends PendingTurn {
  /** Changes when a repeat brings another answer or a new signal. */
  version: string;
  /** Missing when the client did not say. `memory` is missing once it is deleted. */
  injected?: Array<{ id: string; memory?: StoredMemory }>;
}

export interface QueuePage {
  turns: QueueTurn[];
  /** Turns that match the filter. */
  total: number;
  pending: number;
  signals: string[];
  tags: string[];
}

export interface Draft {
  question: string;
  correction: string;
  user_id: string;
  tags: string[];
}

export interface SimilarMemory extends StoredMemory {
  score?: number;
  /** Saving the draft would replace it. */
  replaced?: boolean;
}
