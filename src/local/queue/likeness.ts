// How alike two questions are, from 0 to 1. Words alone are put on the scale of meaning, so one set of bounds serves both.
import { blend, dot, type Terms, termsOf, toUnit } from "../search/likeness.js";

/** The likeness that goes with a lexical cosine, where there is no vector. */
const BY_WORDS = { base: 0.23, slope: 0.66 };
/** Added to every term's rarity, so that one typing error does not outweigh the subject. */
const BASE_RARITY = 3;
/** A term that nearly every turn holds says nothing, but that takes about this many turns to tell. */
const TURNS_TO_TELL = 10;
/** Common words weigh less than this. They hardly move a cosine, and have the longest lists to go through. */
const MIN_WEIGHT = 0.03;
/** Turns on different subjects are at most this close in meaning, unless all share something, such as a template. */
const UNRELATED = 0.3;
const MIN_MEASURED = 20;
/** A likeness is kept in one byte. */
export const FULL = 255;

/** A text as it is compared. */
export interface Profile {
  terms: Terms;
  vector?: Float32Array;
}

function cosine(first: Terms, second: Terms): number {
  let sum = 0;
  for (const [term, weight] of first) sum += weight * (second.get(term) ?? 0);
  return sum;
}

/** The likeness of each pair of turns, by slot. It only grows, so its owner starts a new one when it is full. */
export class LikenessTable {
  readonly capacity: number;
  readonly #profiles: Profile[] = [];
  readonly #pairs: Uint8ClampedArray;
  readonly #holders = new Map<string, number>();
  readonly #postings = new Map<string, { slots: number[]; weights: number[] }>();
  #counted = 0;
  /** The part of a cosine by meaning that any two of these turns have. */
  #shared: number | undefined;

  constructor(capacity: number) {
    this.capacity = capacity;
    this.#pairs = new Uint8ClampedArray(capacity ** 2);
  }

  get size(): number {
    return this.#profiles.length;
  }

  /** Rarity goes by the texts counted so far, so count a whole batch before weighing any of it. */
  count(text: string): Terms {
    const terms = termsOf(text);
    this.#counted += 1;
    for (const term of terms.keys()) this.#holders.set(term, (this.#holders.get(term) ?? 0) + 1);
    return terms;
  }

  weigh(terms: Terms): Terms {
    const unit = toUnit(new Map([...terms].map(([term, weight]) => [term, weight * this.#rarityOf(term)])));
    for (const [term, weight] of unit) if (weight < MIN_WEIGHT) unit.delete(term);
    return unit;
  }

  /** Returns its slot. */
  add(terms: Terms): number {
    const slot = this.#profiles.push({ terms }) - 1;
    for (const [term, weight] of terms) {
      const postings = this.#postings.get(term) ?? { slots: [], weights: [] };
      postings.slots.push(slot);
      postings.weights.push(weight);
      this.#postings.set(term, postings);
    }
    this.#fill(slot);
    return slot;
  }

  /** Goes by the first batch that is large enough, and by its farthest pairs, since most may be on one subject. */
  measureShared(vectors: Float32Array[]): void {
    if (this.#shared !== undefined || vectors.length < MIN_MEASURED) return;
    const cosines = vectors.map((vector, place) =>
      dot(vector, vectors.at(place - (vectors.length >> 1)) ?? vector),
    );
    const far = cosines.sort((first, second) => first - second)[Math.floor(cosines.length / 10)] as number;
    this.#shared = Math.min(0.99, Math.max(0, (far - UNRELATED) / (1 - UNRELATED)));
  }

  likeness(first: Profile, second: Profile, words = cosine(first.terms, second.terms)): number {
    if (!first.vector || first.vector.length !== second.vector?.length)
      return BY_WORDS.base + BY_WORDS.slope * words;
    const shared = this.#shared ?? 0;
    return blend((dot(first.vector, second.vector) - shared) / (1 - shared), words);
  }

  setVector(slot: number, vector: Float32Array): void {
    this.#profiles[slot] = { ...this.profileAt(slot), vector };
    this.#fill(slot);
  }

  profileAt(slot: number): Profile {
    return this.#profiles[slot] as Profile;
  }

  /** One turn's likeness to each, out of `FULL`. */
  row(slot: number): Uint8ClampedArray {
    return this.#pairs.subarray(slot * this.capacity, slot * this.capacity + this.size);
  }

  /** The same for any text. */
  compare(profile: Profile): Uint8ClampedArray {
    const words = new Float32Array(this.size);
    for (const [term, weight] of profile.terms) {
      const { slots = [], weights = [] } = this.#postings.get(term) ?? {};
      for (let index = 0; index < slots.length; index++)
        (words[slots[index] as number] as number) += weight * (weights[index] as number);
    }
    const row = new Uint8ClampedArray(this.size);
    for (let slot = 0; slot < row.length; slot++)
      row[slot] = FULL * this.likeness(profile, this.profileAt(slot), words[slot]);
    return row;
  }

  #fill(slot: number): void {
    const row = this.compare(this.profileAt(slot));
    this.#pairs.set(row, slot * this.capacity);
    for (let other = 0; other < row.length; other++)
      this.#pairs[other * this.capacity + slot] = row[other] as number;
  }

  #rarityOf(term: string): number {
    const holders = this.#holders.get(term) ?? 0;
    const rarity = BASE_RARITY + Math.log((this.#counted + 1) / (holders + 1));
    return rarity * (1 - (holders / (this.#counted + TURNS_TO_TELL)) ** 2);
  }
}
