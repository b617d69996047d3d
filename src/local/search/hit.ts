import { writtenAt } from "../store/memory-times.js";
import type { StoredMemory } from "../store/records.js";

/** Whether a search may return a memory. */
export type Scope = (memory: StoredMemory) => boolean;

/** A memory that a search has chosen. */
export interface Hit {
  memory: StoredMemory;
  /** The similarity that the caller is told. */
  score: number;
  /** The logarithm of the odds that it answers the query. Results go by it. */
  odds: number;
  /** Its wording that is most like the query. */
  wording: string;
}

/** By when each fact was written. */
export function latestFirst(first: StoredMemory, second: StoredMemory): number {
  const [one, other] = [writtenAt(first), writtenAt(second)];
  if (one !== other) return one < other ? 1 : -1;
  return first.source + first.id < second.source + second.id ? 1 : -1;
}
