// A memory's terms in one array, because 100,000 memories as Maps would take gigabytes.
// Each number is a term's id and 8 bits of weight, and a 0 ends each field.

import type { TermIndex } from "./term-index.js";
import type { Terms } from "./terms.js";

const WEIGHT_STEPS = 30;
const MIN_SUBJECT_SHARE = 0.2;

export function pack(fields: Terms[], index: TermIndex<unknown>): Int32Array {
  const packed = new Int32Array(fields.reduce((sum, terms) => sum + terms.size + 1, 0));
  let place = 0;
  for (const terms of fields) {
    for (const [term, weight] of terms)
      packed[place++] =
        ((index.idOf(term) as number) << 8) | Math.min(255, Math.round(weight * WEIGHT_STEPS));
    place += 1;
  }
  return packed;
}

export function termIdsIn(packed: Int32Array): Set<number> {
  const ids = new Set<number>();
  for (const number of packed) if (number !== 0) ids.add(number >>> 8);
  return ids;
}

/** One field against the query. */
export interface Overlap {
  cosine: number;
  /** The share of the field that the query holds. */
  coverage: number;
  /** It has a subject, but common words and endings make nearly all of the cosine. */
  isByGrammar: boolean;
  start: number;
  length: number;
}

/** Compares packed fields with one query at a time, with the rarities of the moment. */
export class PackedScorer {
  readonly #index: TermIndex<unknown>;
  #query = new Float32Array(0);
  #queryIds: number[] = [];
  #sum = new Float32Array(0);
  #topRarity = 0;

  constructor(index: TermIndex<unknown>) {
    this.#index = index;
  }

  setQuery(vector: Terms): void {
    const room = this.#index.commonness.length;
    if (this.#query.length < room)
      [this.#query, this.#sum] = [new Float32Array(room), new Float32Array(room)];
    for (const id of this.#queryIds) this.#query[id] = 0;
    this.#queryIds = [];
    this.#topRarity = this.#index.topRarity;
    for (const [term, weight] of vector) {
      const id = this.#index.idOf(term);
      if (id === undefined) continue;
      this.#query[id] = weight;
      this.#queryIds.push(id);
    }
  }

  overlaps(packed: Int32Array): Overlap[] {
    const [query, top, commonness] = [this.#query, this.#topRarity, this.#index.commonness];
    const overlaps: Overlap[] = [];
    for (let place = 0; place < packed.length; place++) {
      const start = place;
      let product = 0;
      let square = 0;
      let covered = 0;
      let ofSubject = 0;
      let hasSubject = false;
      for (; packed[place] !== 0; place++) {
        const id = (packed[place] as number) >>> 8;
        const weight = ((packed[place] as number) & 255) * (top - (commonness[id] as number));
        const asked = query[id] as number;
        square += weight * weight;
        product += weight * asked;
        if (asked > 0) covered += weight * weight;
        if (((packed[place] as number) & 255) < WEIGHT_STEPS) continue;
        hasSubject = true;
        ofSubject += weight * asked;
      }
      const length = Math.sqrt(square) || 1;
      const isByGrammar = hasSubject && ofSubject <= product * MIN_SUBJECT_SHARE;
      overlaps.push({
        isByGrammar,
        cosine: product / length,
        coverage: covered / length ** 2,
        start,
        length,
      });
    }
    return overlaps;
  }

  /** The share of the query that these fields hold between them. */
  heldBy(packed: Int32Array, fields: Overlap[]): number {
    const [query, seen] = [this.#query, this.#sum];
    let held = 0;
    for (const { start } of fields) {
      for (let place = start; packed[place] !== 0; place++) {
        const id = (packed[place] as number) >>> 8;
        if (seen[id] === 0) held += (query[id] as number) ** 2;
        seen[id] = 1;
      }
    }
    for (let place = 0; place < packed.length; place++) seen[(packed[place] as number) >>> 8] = 0;
    return held;
  }

  /** The query's cosine to the sum of these fields, each scaled to length 1. */
  cosineToSum(packed: Int32Array, fields: Overlap[]): number {
    if (fields.length < 2) return fields[0]?.cosine ?? 0;
    const [sum, top, commonness] = [this.#sum, this.#topRarity, this.#index.commonness];
    let product = 0;
    let square = 0;
    for (const { cosine, start, length } of fields) {
      product += cosine;
      for (let place = start; packed[place] !== 0; place++) {
        const id = (packed[place] as number) >>> 8;
        const weight = (((packed[place] as number) & 255) * (top - (commonness[id] as number))) / length;
        square += weight * (weight + 2 * (sum[id] as number));
        (sum[id] as number) += weight;
      }
    }
    for (let place = 0; place < packed.length; place++) sum[(packed[place] as number) >>> 8] = 0;
    return product / (Math.sqrt(square) || 1);
  }
}
