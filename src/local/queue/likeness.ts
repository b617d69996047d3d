import { bodyOf } from "../search/words/messages.js";
import { type Terms, termsOf } from "../search/words/terms.js";
import { toUnit } from "../search/words/vectors.js";

/** Added to every term's rarity, so that one typing error does not outweigh the subject. */
const BASE_RARITY = 3;
/** A term that nearly every turn holds says nothing, but that takes about this many turns to tell. */
const TURNS_TO_TELL = 10;
/** Common words weigh less than this. They hardly move a cosine, and have the longest lists to go through. */
const MIN_WEIGHT = 0.03;
const MAX_COMPARED = 400;

/** Of a long paste, both ends count: its question is at one of them. */
export function termsToCompare(text: string): Terms {
  const body = bodyOf(text);
  const half = MAX_COMPARED / 2;
  return termsOf(body.length > MAX_COMPARED ? `${body.slice(0, half)} ${body.slice(-half)}` : body);
}

export function sumOf(vectors: Terms[]): Terms {
  const sum: Terms = new Map();
  for (const vector of vectors)
    for (const [term, weight] of vector) sum.set(term, (sum.get(term) ?? 0) + weight);
  return sum;
}

/** Compares one text with all the turns at once. It only grows, so its owner starts a new one now and then. */
export class Likeness {
  size = 0;
  readonly #holders = new Map<string, number>();
  readonly #postings = new Map<string, { slots: number[]; weights: number[] }>();
  #counted = 0;

  /** Rarity goes by the texts counted so far, so count a whole batch before adding any of it. */
  count(terms: Terms): void {
    this.#counted += 1;
    for (const term of terms.keys()) this.#holders.set(term, (this.#holders.get(term) ?? 0) + 1);
  }

  toVector(terms: Terms): Terms {
    const vector = toUnit(new Map([...terms].map(([term, weight]) => [term, weight * this.#rarityOf(term)])));
    for (const [term, weight] of vector) if (weight < MIN_WEIGHT) vector.delete(term);
    return vector;
  }

  /** Returns the vector's slot in what `compare` gives. */
  add(vector: Terms): number {
    for (const [term, weight] of vector) {
      const postings = this.#postings.get(term) ?? { slots: [], weights: [] };
      postings.slots.push(this.size);
      postings.weights.push(weight);
      this.#postings.set(term, postings);
    }
    return this.size++;
  }

  /** The dot product with each added vector, by slot. */
  compare(vector: Terms): Float32Array {
    const products = new Float32Array(this.size);
    for (const [term, weight] of vector) {
      const { slots = [], weights = [] } = this.#postings.get(term) ?? {};
      for (let index = 0; index < slots.length; index++)
        (products[slots[index] as number] as number) += weight * (weights[index] as number);
    }
    return products;
  }

  #rarityOf(term: string): number {
    const holders = this.#holders.get(term) ?? 0;
    const rarity = BASE_RARITY + Math.log((this.#counted + 1) / (holders + 1));
    return rarity * (1 - (holders / (this.#counted + TURNS_TO_TELL)) ** 2);
  }
}
