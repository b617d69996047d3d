import { lettersOf, spellingOf } from "../../support/text/fold-for-search.js";
import { taughtAt } from "../store/memory-times.js";
import type { Mark, StoredMemory } from "../store/records.js";
import { keyTerms } from "./words/key-terms.js";
import { bodyOf } from "./words/messages.js";
import { compareOwnWords, type Query } from "./words/query.js";
import { TermIndex } from "./words/term-index.js";
import { type Terms, termsOf } from "./words/terms.js";
import { cosine, toUnit } from "./words/vectors.js";
import type { WordIndex } from "./words/word-index.js";

/** A hit is dropped when the query is this many times closer to the two nearest marks than to the memory. */
const TIMES_CLOSER = 1.05;
const SECOND_SHARE = 0.4;
/** A mark this close needs no second one to agree. */
const VERY_CLOSE = 0.65;
/** The closeness of the marked question itself, which no hit outweighs. */
export const SAME = Number.POSITIVE_INFINITY;
const SHORTLIST = 8;

/** A mark, and how close the query is to it on the scale of a hit's closeness. */
export interface NearMark {
  mark: Mark;
  closeness: number;
}

export const nearestFirst = (first: NearMark, second: NearMark): number =>
  first.closeness < second.closeness ? 1 : -1;

const laterMarkFirst = (first: Mark, second: Mark): number => (first.id < second.id ? 1 : -1);

/** The questions on which a reviewer said that none of the facts fits. */
export class Marks {
  readonly #index = new TermIndex<Mark>();
  readonly #marks = new Map<string, { mark: Mark; terms: Terms; spelling: string }>();
  readonly #memories: WordIndex;

  constructor(memories: WordIndex) {
    this.#memories = memories;
  }

  put(id: string, mark: Mark | undefined): void {
    const before = this.#marks.get(id)?.mark;
    if (before) {
      const terms = [...termsOfMark(before).keys()];
      this.#index.remove(before, new Set(terms.map((term) => this.#index.idOf(term) as number)));
      this.#marks.delete(id);
    }
    if (!mark) return;
    const body = bodyOf(mark.text);
    this.#marks.set(id, { mark, terms: termsOf(body), spelling: spellingOf(body) });
    this.#index.add(mark, termsOfMark(mark));
  }

  get size(): number {
    return this.#marks.size;
  }

  /** The marks that are nearest by their words, nearest first. */
  nearByWords(query: Query): NearMark[] {
    if (this.#marks.size === 0) return [];
    const terms = new Map([...query.vector, ...keyTerms([], [query.letters])]);
    return this.#index
      .shortlist(terms, SHORTLIST, () => true, laterMarkFirst)
      .map((mark) => ({ mark, closeness: this.#closeness(query, mark) }))
      .sort(nearestFirst);
  }

  /** The cosine of a mark's terms to these. */
  cosineTo(mark: Mark, vector: Terms): number {
    return cosine(vector, this.#memories.toVector(this.#marks.get(mark.id)?.terms ?? new Map()));
  }

  /** The closeness of the two nearest marks that speak of this memory. */
  against(memory: StoredMemory, near: NearMark[], { body }: Query): [number, number] {
    const closest: number[] = [];
    for (const { mark, closeness } of near)
      if (closest.length < 2 && this.#appliesTo(mark, memory, body)) closest.push(closeness);
    return [closest[0] ?? 0, closest[1] ?? 0];
  }

  #appliesTo(mark: Mark, memory: StoredMemory, asked: string): boolean {
    const wasJudged = mark.memory_ids.includes(memory.id);
    const own = wordingsBySpelling(memory);
    const marked = this.#marks.get(mark.id)?.spelling ?? "";
    const wording = own.get(marked);
    if (wording !== undefined) return wasJudged && taughtAt(memory, wording) < mark.created_at;
    // A memory's very wording is silenced only by a mark on that.
    if (own.has(spellingOf(asked))) return false;
    if (wasJudged) return true;
    // Otherwise it speaks only of what the marked question could have drawn.
    if (memory.created_at >= mark.created_at) return false;
    if (memory.user_id && memory.user_id !== mark.user_id) return false;
    const judgedTags = mark.memory_ids.flatMap((id) => this.#memories.entry(id)?.memory.tags ?? []);
    return memory.tags.every((tag) => judgedTags.includes(tag));
  }

  #closeness(query: Query, mark: Mark): number {
    const marked = bodyOf(mark.text);
    if (lettersOf(marked) === query.letters) return SAME;
    return (
      compareOwnWords(query, marked, this.#memories.toVector)?.cosine ?? this.cosineTo(mark, query.vector)
    );
  }
}

/** Whether marks at these distances outweigh a memory at that one. */
export function isSilenced(closeness: number, [first, second]: [number, number]): boolean {
  const together = first >= VERY_CLOSE ? first : first * (1 - SECOND_SHARE) + second * SECOND_SHARE;
  return together > TIMES_CLOSER * closeness;
}

const wordingsByMemory = new WeakMap<StoredMemory, Map<string, string>>();

function wordingsBySpelling(memory: StoredMemory): Map<string, string> {
  const { follows = [], question, applies_to = [], wordings = [] } = memory;
  const known =
    wordingsByMemory.get(memory) ??
    new Map(
      [applies_to, [...follows, question].join("\n"), wordings]
        .flat()
        .map((text) => [spellingOf(bodyOf(text)), text]),
    );
  wordingsByMemory.set(memory, known);
  return known;
}

function termsOfMark({ text }: Mark): Terms {
  const body = bodyOf(text);
  return new Map([...toUnit(termsOf(body)), ...keyTerms([], [lettersOf(body)])]);
}
