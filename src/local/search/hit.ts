import type { StoredMemory } from "../store/records.js";

/** Whether a search may return a memory. */
export type Scope = (memory: StoredMemory) => boolean;

/** A memory that has passed the cut-off, by its words or by its meaning. */
export interface Hit {
  memory: StoredMemory;
  /** What the caller is told. */
  score: number;
  /** How well it fits the whole query, to compare it with the other hits. */
  strength: number;
  /** The same for the one part of the query that it answers, or 0. Such a hit is no rival of the others. */
  partStrength: number;
  /** How close the query is to it, where unrelated text has 0, to compare it with a mark. */
  closeness: number;
}

/** By when each was last corrected. */
export function latestFirst(first: StoredMemory, second: StoredMemory): number {
  if (first.updated_at !== second.updated_at) return first.updated_at < second.updated_at ? 1 : -1;
  return first.source + first.id < second.source + second.id ? 1 : -1;
}
