import { type Embedded, isVector } from "./model.js";
import { SignTable } from "./sign-table.js";
import type { Bundle } from "./vector-keys.js";
import { dot, sumOf } from "./vectors.js";

/** How many owners are compared exactly. Among more, more seem near by chance. */
const shortlistSize = (owners: number): number => Math.max(24, Math.round(Math.sqrt(owners) / 1.5));

interface Ready<Owner> {
  owner: Owner;
  /** Centred. Those of the texts that the model could read. */
  vectors: Float32Array[];
  isWhole: boolean;
  lengthOfSum: number;
  rows: number[];
}

/** A query's cosines to one owner's vectors. */
export interface Near<Owner> {
  owner: Owner;
  closest: Float32Array;
  toClosest: number;
  toMean: number;
}

/** Memories, or marks, each waiting for its vectors or with them. */
export class VectorSet<Owner extends { id: string }> {
  readonly waiting = new Map<string, Owner>();
  readonly ready = new Map<string, Ready<Owner>>();
  /** Why the model refused one of an owner's texts, by the owner's id. */
  readonly refusals = new Map<string, unknown>();
  #signs = new SignTable<Ready<Owner>>();

  constructor(readonly textsOf: (owner: Owner) => Bundle[]) {}

  put(id: string, owner: Owner | undefined): void {
    for (const row of this.ready.get(id)?.rows ?? []) this.#signs.remove(row);
    for (const map of [this.waiting, this.ready, this.refusals]) map.delete(id);
    if (this.ready.size === 0) this.#signs = new SignTable();
    if (owner) this.waiting.set(id, owner);
  }

  has(owner: Owner): boolean {
    return (this.waiting.get(owner.id) ?? this.ready.get(owner.id)?.owner) === owner;
  }

  /** `made` has a gap for a text that the model cannot read. Does nothing for an owner that has changed since. */
  settle(owner: Owner, made: Array<Embedded | undefined>): void {
    if (this.waiting.get(owner.id) !== owner) return;
    this.waiting.delete(owner.id);
    const vectors = made.filter(isVector);
    const sum = vectors.length > 1 ? sumOf(vectors) : undefined;
    const lengthOfSum = (sum && Math.sqrt(dot(sum, sum))) || 1;
    const ready: Ready<Owner> = {
      owner,
      vectors,
      isWhole: vectors.length === made.length,
      lengthOfSum,
      rows: [],
    };
    ready.rows = vectors.map((vector) => this.#signs.add(ready, vector));
    this.ready.set(owner.id, ready);
    for (const one of made) if (one && !isVector(one)) this.refusals.set(owner.id, one.refusal);
  }

  /** Puts these back among the waiting. */
  reset(ids: Iterable<string> = this.ready.keys()): void {
    for (const id of [...ids]) this.put(id, this.ready.get(id)?.owner);
  }

  /** To the closest of an owner's vectors. */
  cosineTo(id: string, query: Float32Array): number {
    return Math.max(-1, ...(this.ready.get(id)?.vectors ?? []).map((vector) => dot(query, vector)));
  }

  /** The accepted owners that are nearest, and those in `also`, in no order. */
  nearest(query: Float32Array, accepts: (owner: Owner) => boolean, also: Owner[] = []): Array<Near<Owner>> {
    const listed = this.#signs.nearest(query, shortlistSize(this.ready.size), ({ owner }) => accepts(owner));
    for (const { id } of also) {
      const ready = this.ready.get(id);
      if (ready?.vectors.length && accepts(ready.owner)) listed.add(ready);
    }
    return [...listed].map(({ owner, vectors, lengthOfSum }) => {
      const near = { owner, closest: query, toClosest: -2, toMean: 0 };
      for (const vector of vectors) {
        const cosine = dot(query, vector);
        near.toMean += cosine / lengthOfSum;
        if (cosine <= near.toClosest) continue;
        near.closest = vector;
        near.toClosest = cosine;
      }
      return near;
    });
  }
}
