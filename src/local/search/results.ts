// The order of the chosen memories, and which of them would only repeat or contradict another.
import type { Memory } from "../../loop.js";
import type { SearchRequest } from "../../protocol/requests.js";
import { spellingOf } from "../../support/text/fold-for-search.js";
import type { StoredMemory } from "../store/records.js";
import { type Hit, latestFirst, type Scope } from "./hit.js";
import { bodyOf } from "./words/messages.js";
import { sidesWith } from "./words/twins.js";

/** So many of the best may turn out to be the one that was meant. */
const CHALLENGERS = 3;

/** Each is equal for two memories that have it in common. Nothing is folded: an accent can make another subject. */
interface Keys {
  question: string;
  fact: string;
  /** The question that the fact is shown under. */
  shownUnder: string | undefined;
}

const keysByMemory = new WeakMap<StoredMemory, Keys>();

export function keysOf(memory: StoredMemory): Keys {
  const known = keysByMemory.get(memory);
  if (known) return known;
  const { follows = [], question, fact, applies_to } = memory;
  const keyOf = (asked: string): string => `asked ${spellingOf([...follows, asked].join("\n"))}`;
  const keys = {
    question: keyOf(question),
    fact: `fact ${fact
      .normalize("NFKC")
      .toLowerCase()
      .replace(/\s+/g, " ")
      .trim()
      .replace(/[.!。]$/, "")}`,
    shownUnder: applies_to && keyOf(applies_to),
  };
  keysByMemory.set(memory, keys);
  return keys;
}

export function toResults(hits: Hit[], { query, limit, user_id }: SearchRequest, isOwn: Scope): Memory[] {
  const ordered = withMeantFirst(inOrder(hits), query);
  const own = ordered.filter(({ memory }) => isOwn(memory));
  const overruled = new Set(
    own.flatMap(({ memory }) => [keysOf(memory).question, keysOf(memory).shownUnder ?? ""]),
  );
  const shared = ordered.filter(({ memory }) => {
    const { question, shownUnder = question } = keysOf(memory);
    return !isOwn(memory) && !overruled.has(question) && !overruled.has(shownUnder);
  });

  const results: Memory[] = [];
  const seen = new Set<string>();
  for (const { memory, score } of [...own, ...shared]) {
    const { fact, shownUnder } = keysOf(memory);
    // A search that names no user cannot choose between users' answers to one question, so the newest stands for all.
    const keys =
      shownUnder && !user_id ? [fact, JSON.stringify([shownUnder, memory.tags.toSorted()])] : [fact];
    if (keys.some((key) => seen.has(key))) continue;
    for (const key of keys) seen.add(key);
    // Scores never rise down the list, though more than similarity decides the order.
    results.push(toMemory(memory, Math.min(score, results.at(-1)?.score ?? 1)));
    if (results.length === limit) break;
  }
  return results;
}

export function toMemory(memory: StoredMemory, similarity: number): Memory {
  const { id, fact, applies_to, tags, source, created_at } = memory;
  const score = Math.max(0, Math.round(similarity * 10_000) / 10_000);
  return { id, fact, ...(applies_to && { applies_to }), score, tags: [...tags], source, created_at };
}

/** Memories for the same question share their best standing, so that the newer comes first whatever its fact says. */
export function inOrder(hits: Hit[]): Hit[] {
  const best = new Map<string, Pick<Hit, "score" | "odds">>();
  const keyOf = ({ memory }: Hit): string => keysOf(memory).shownUnder ?? keysOf(memory).question;
  for (const hit of hits) {
    for (const key of [keyOf(hit), keysOf(hit.memory).question]) {
      const { score, odds } = best.get(key) ?? hit;
      best.set(key, { score: Math.max(score, hit.score), odds: Math.max(odds, hit.odds) });
    }
  }
  const raised = hits.map((hit): Hit => {
    const { score, odds } = best.get(keyOf(hit)) ?? hit;
    return { memory: hit.memory, wording: hit.wording, score, odds };
  });
  return [...new Map(raised.map((hit) => [hit.memory, hit])).values()].sort(
    (first, second) => second.odds - first.odds || latestFirst(first.memory, second.memory),
  );
}

/** Of two that are nearly alike, the words in which they differ decide. */
function withMeantFirst(hits: Hit[], query: string): Hit[] {
  const [leader, ...others] = hits;
  if (!leader || others.length === 0) return hits;
  const asked = bodyOf(query);
  if (spellingOf(leader.wording) === spellingOf(asked)) return hits;
  const meant = others
    .slice(0, CHALLENGERS)
    .find(
      ({ memory, wording }) =>
        keysOf(memory).question !== keysOf(leader.memory).question &&
        (spellingOf(wording) === spellingOf(asked) || sidesWith(asked, wording, leader.wording)),
    );
  return meant ? [meant, ...hits.filter((hit) => hit !== meant)] : hits;
}
