import { lettersOf } from "../../support/text/fold-for-search.js";
import type { Mark, StoredMemory } from "../store/records.js";
import type { Hit } from "./hit.js";
import { keyTerms } from "./words/key-terms.js";
import { bodyOf } from "./words/messages.js";
import { compareOwnWords, type Query } from "./words/query.js";
import { TermIndex } from "./words/term-index.js";
import { type Terms, termsOf } from "./words/terms.js";
import { cosine, toUnit } from "./words/vectors.js";
import type { WordIndex } from "./words/word-index.js";

/** A hit is dropped when the query is this many times closer to a marked question, or to two, than to the memory. */
const CLOSER = { alone: 1.3, together: 1.05 };
const SECOND_SHARE = 0.4;
/** A mark this close needs no second one to agree. */
const VERY_CLOSE = 0.65;
/** The closeness of the marked question itself, which no hit outweighs. */
const SAME = Number.POSITIVE_INFINITY;
const SHORTLIST = 8;

/** A mark, and how close the query is to it on the scale of a hit's closeness. */
export interface NearMark {
  mark: Mark;
  closeness: number;
}

export const laterMarkFirst = (first: Mark, second: Mark): number => (first.id < second.id ? 1 : -1);

/** The questions on which a reviewer said that none of the facts fits. */
export class Marks {
  readonly #index = new TermIndex<Mark>();
  readonly #marks = new Map<string, Mark>();
  readonly #memories: WordIndex;

  constructor(memories: WordIndex) {
    this.#memories = memories;
  }

  put(id: string, mark: Mark | undefined): void {
    const before = this.#marks.get(id);
    if (before) {
      const terms = [...termsOfMark(before).keys()];
      this.#index.remove(before, new Set(terms.map((term) => this.#index.idOf(term) as number)));
      this.#marks.delete(id);
    }
    if (!mark) return;
    this.#marks.set(id, mark);
    this.#index.add(mark, termsOfMark(mark));
  }

  /** With `byMeaning`, words count only for the marked question itself. */
  withoutSilenced(hits: Hit[], query: Query, byMeaning?: () => NearMark[]): Hit[] {
    if (hits.length === 0 || this.#marks.size === 0) return hits;
    const byWords = this.#index
      .shortlist(
        new Map([...query.vector, ...keyTerms([], [query.letters])]),
        SHORTLIST,
        () => true,
        laterMarkFirst,
      )
      .map((mark) => ({ mark, closeness: this.#closeness(query, bodyOf(mark.text)) }));
    const near = byMeaning
      ? [...byMeaning(), ...byWords.filter(({ closeness }) => closeness === SAME)]
      : byWords;
    near.sort((first, second) => (first.closeness < second.closeness ? 1 : -1));
    return hits.filter((hit) => !this.#isSilenced(hit, near));
  }

  #isSilenced({ memory, closeness }: Hit, near: NearMark[]): boolean {
    if ((near[0]?.closeness ?? 0) <= closeness) return false;
    const [first = 0, second = 0] = near
      .filter(({ mark }) => this.#appliesTo(mark, memory))
      .map((one) => one.closeness);
    if (first > CLOSER.alone * closeness) return true;
    const together = first >= VERY_CLOSE ? first : first * (1 - SECOND_SHARE) + second * SECOND_SHARE;
    return together > CLOSER.together * closeness;
  }

  #appliesTo(mark: Mark, memory: StoredMemory): boolean {
    const wasJudged = mark.memory_ids.includes(memory.id);
    if (this.#hasWording(memory, mark)) return wasJudged && memory.updated_at < mark.created_at;
    if (wasJudged) return true;
    // Otherwise it speaks only of what the marked question could have drawn.
    if (memory.created_at >= mark.created_at) return false;
    if (memory.user_id && memory.user_id !== mark.user_id) return false;
    const judgedTags = mark.memory_ids.flatMap((id) => this.#memories.entry(id)?.memory.tags ?? []);
    return memory.tags.every((tag) => judgedTags.includes(tag));
  }

  #hasWording({ id }: StoredMemory, mark: Mark): boolean {
    const letters = lettersOf(bodyOf(mark.text));
    return this.#memories.entry(id)?.wordings.some(({ text }) => lettersOf(text) === letters) ?? false;
  }

  #closeness(query: Query, marked: string): number {
    if (lettersOf(marked) === query.letters) return SAME;
    const { toVector } = this.#memories;
    return (
      compareOwnWords(query, marked, toVector)?.cosine ?? cosine(query.vector, toVector(termsOf(marked)))
    );
  }
}

function termsOfMark({ text }: Mark): Terms {
  const body = bodyOf(text);
  return new Map([...toUnit(termsOf(body)), ...keyTerms([], [lettersOf(body)])]);
}
