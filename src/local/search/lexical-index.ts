import type { StoredMemory } from "../records.js";
import { termsOf } from "./terms.js";

/** Added to every term's rarity, so that scores mean much the same with one memory as with thousands. */
const BASE_RARITY = 3;
const FACT_WEIGHT = 0.5;
/** A posting is one small integer: the field's number, then 8 bits of weight in steps of 1/30. */
const WEIGHT_STEPS = 30;

interface Term {
  postings: number[];
  /** How many memories hold it. */
  holders: number;
  /** `ln(holders + 1)`, as the fields' sums last saw it. */
  commonness: number;
}

/**
 * TF-IDF cosine over an inverted index, with each memory's question and fact scored apart.
 *
 * A term's rarity is `L - commonness`, where `L` depends on the number of memories alone. A field's
 * squared length is then `L²·Σw² - 2L·Σw²c + Σw²c²`. Keeping those three sums makes scores exact while
 * an added memory touches only its own terms.
 */
export class LexicalIndex {
  readonly #terms = new Map<string, Term>();
  readonly #stale = new Map<string, Term>();
  readonly #slotOf = new Map<string, number>();
  /** Slot n has the fields 2n, the question, and 2n + 1, the fact. */
  readonly #memories: Array<StoredMemory | undefined> = [];
  readonly #freeSlots: number[] = [];
  #vacated: number[] = [];
  #sums = new Float64Array(0);
  #products = new Float32Array(0);

  add(memory: StoredMemory): void {
    const slot = this.#freeSlots.pop() ?? this.#memories.length;
    this.#memories[slot] = memory;
    this.#slotOf.set(memory.id, slot);
    this.#makeRoom();
    this.#sums.fill(0, slot * 6, slot * 6 + 6);
    this.#countHolder(memory, 1).forEach((terms, side) => {
      for (const [text, weight] of terms) {
        const term = this.#terms.get(text) as Term;
        const posting = ((slot * 2 + side) << 8) | Math.min(255, Math.round(weight * WEIGHT_STEPS));
        term.postings.push(posting);
        this.#addToSums(posting, 1, term.commonness, term.commonness ** 2);
      }
    });
  }

  remove(id: string): void {
    const slot = this.#slotOf.get(id);
    if (slot === undefined) return;
    this.#countHolder(this.#memories[slot] as StoredMemory, -1);
    this.#memories[slot] = undefined;
    this.#slotOf.delete(id);
    this.#vacated.push(slot);
  }

  /** Calls `visit` for each memory that shares a term with the query, with a score from 0 to 1. */
  scan(query: string, visit: (memory: StoredMemory, score: number) => void): void {
    this.#settle();
    const level = Math.log(this.#slotOf.size + 1) + BASE_RARITY;
    const products = this.#products.fill(0);
    let querySquare = 0;
    for (const [text, weight] of termsOf(query)) {
      const term = this.#terms.get(text);
      const rarity = level - (term?.commonness ?? 0);
      querySquare += (weight * rarity) ** 2;
      if (term) accumulate(products, term.postings, (weight * rarity * rarity) / WEIGHT_STEPS);
    }

    const sums = this.#sums;
    const cosine = (field: number): number => {
      const product = products[field] as number;
      if (product === 0) return 0;
      const square =
        level * level * (sums[field * 3] as number) -
        2 * level * (sums[field * 3 + 1] as number) +
        (sums[field * 3 + 2] as number);
      return Math.min(1, product / Math.sqrt(square * querySquare));
    };
    for (let slot = 0; slot < this.#memories.length; slot++) {
      const [question, fact] = [cosine(slot * 2), cosine(slot * 2 + 1) * FACT_WEIGHT];
      if (question + fact > 0) visit(this.#memories[slot] as StoredMemory, question + fact - question * fact);
    }
  }

  #countHolder({ question, fact }: StoredMemory, step: 1 | -1): Array<Map<string, number>> {
    const sides = [termsOf(question), termsOf(fact)] as const;
    for (const text of new Set([...sides[0].keys(), ...sides[1].keys()])) {
      const term = this.#terms.get(text) ?? { postings: [], holders: 0, commonness: 0 };
      term.holders += step;
      this.#terms.set(text, term);
      this.#stale.set(text, term);
    }
    return [...sides];
  }

  /** Put off until a search, so that loading many memories passes over each term once. */
  #settle(): void {
    for (const [text, term] of this.#stale) {
      if (this.#vacated.length > 0)
        term.postings = term.postings.filter((posting) => this.#memories[posting >>> 9]);
      const [before, now] = [term.commonness, Math.log(term.holders + 1)];
      for (const posting of term.postings)
        this.#addToSums(posting, 0, now - before, now * now - before * before);
      term.commonness = now;
      if (term.holders === 0) this.#terms.delete(text);
    }
    this.#stale.clear();
    for (const slot of this.#vacated) this.#freeSlots.push(slot);
    this.#vacated = [];
  }

  #addToSums(posting: number, plain: number, linear: number, squared: number): void {
    const square = ((posting & 255) / WEIGHT_STEPS) ** 2;
    const start = (posting >>> 8) * 3;
    (this.#sums[start] as number) += square * plain;
    (this.#sums[start + 1] as number) += square * linear;
    (this.#sums[start + 2] as number) += square * squared;
  }

  #makeRoom(): void {
    const fields = this.#memories.length * 2;
    if (fields <= this.#products.length) return;
    const sums = new Float64Array(fields * 2 * 3);
    sums.set(this.#sums);
    this.#sums = sums;
    this.#products = new Float32Array(fields * 2);
  }
}

function accumulate(products: Float32Array, postings: number[], factor: number): void {
  for (const posting of postings) (products[posting >>> 8] as number) += (posting & 255) * factor;
}
