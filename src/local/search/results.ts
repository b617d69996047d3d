// Which of the hits a search returns, and in which order.
import type { Memory } from "../../loop.js";
import type { SearchRequest } from "../../protocol/requests.js";
import { foldForSearch, lettersOf } from "../../support/text/fold-for-search.js";
import type { StoredMemory } from "../store/records.js";
import { type Hit, latestFirst } from "./hit.js";

/** A hit with less than this share of the best one's strength is left out. Wordings make the best one surer. */
const MIN_SHARE = { ofTaught: 0.78, ofOthers: 0.72 };
/** Beyond this, the best hit has the query's very words, which says nothing more against the others. */
const FULL_STRENGTH = 0.8;
/** A question that is found inside a message sets a lower bar, as the rest may ask something else. */
const PART_SHARE = 0.55;

type Scored = Pick<Hit, "memory" | "score">;

export function withoutWeak(hits: Hit[]): Hit[] {
  const [best] = hits.toSorted((first, second) => second.strength - first.strength);
  if (!best) return hits;
  const share = best.memory.wordings?.length ? MIN_SHARE.ofTaught : MIN_SHARE.ofOthers;
  const bestPart = Math.max(...hits.map(({ partStrength }) => partStrength));
  const needed = share * Math.min(FULL_STRENGTH, Math.max(best.strength, PART_SHARE * bestPart));
  return hits.filter(({ strength, partStrength }) => partStrength > 0 || strength >= needed);
}

export function toResults(hits: Hit[], { limit, user_id }: SearchRequest): Memory[] {
  const results: Memory[] = [];
  const seen = new Set<string>();
  for (const { memory, score } of inOrder(hits)) {
    const keys = [factKey(memory), user_id ? undefined : answerKey(memory)].filter(
      (key) => key !== undefined,
    );
    if (keys.some((key) => seen.has(key))) continue;
    for (const key of keys) seen.add(key);
    results.push(toMemory({ memory, score }));
    if (results.length === limit) break;
  }
  return results;
}

export function toMemory({ memory, score }: Scored): Memory {
  const { id, fact, applies_to, tags, source, created_at } = memory;
  return { id, fact, ...(applies_to && { applies_to }), score, tags: [...tags], source, created_at };
}

/** Memories for the same question share their best score, so that the newer comes first whatever its fact says. */
export function inOrder(hits: Hit[]): Scored[] {
  const keys = hits.map(({ memory }) => lettersAsked(memory));
  const best = new Map<string | undefined, number>();
  for (const [place, { score }] of hits.entries())
    best.set(keys[place], Math.max(score, best.get(keys[place]) ?? 0));
  return hits
    .map(({ memory }, place) => ({
      memory,
      score: Math.round((best.get(keys[place]) as number) * 10_000) / 10_000,
    }))
    .sort((first, second) => second.score - first.score || latestFirst(first.memory, second.memory));
}

/** Folding each hit's question anew was a twentieth of a search. */
const lettersByMemory = new WeakMap<StoredMemory, string>();

function lettersAsked(memory: StoredMemory): string {
  const key =
    lettersByMemory.get(memory) ?? lettersOf([...(memory.follows ?? []), memory.question].join("\n"));
  lettersByMemory.set(memory, key);
  return key;
}

function factKey({ fact }: StoredMemory): string {
  return `fact ${foldForSearch(fact)
    .replace(/\s+/g, " ")
    .trim()
    .replace(/[.!。]$/, "")}`;
}

/**
 * Different users' memories that would be shown under one question and the same tags. A search that names
 * no user has nothing to choose between them by, so the newest stands for all.
 */
function answerKey({ applies_to, follows = [], tags }: StoredMemory): string | undefined {
  return applies_to && JSON.stringify([lettersOf(applies_to), follows.map(lettersOf), tags.toSorted()]);
}
