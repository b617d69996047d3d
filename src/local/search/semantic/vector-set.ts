import { Best } from "../best.js";
import { type Embedded, isVector } from "./model.js";
import { dots } from "./vectors.js";

export interface Nearest<Owner> {
  owner: Owner;
  /** The closest of its vectors. */
  vector: Float32Array;
  cosine: number;
}

/** Memories, or marks, each waiting for its vectors or with them. */
export class VectorSet<Owner extends { id: string }> {
  readonly waiting = new Map<string, Owner>();
  readonly ready = new Map<string, { owner: Owner; vectors: Float32Array[] }>();
  /** Why the model refused one of an owner's texts, by the owner's id. */
  readonly refusals = new Map<string, unknown>();

  constructor(readonly textsOf: (owner: Owner) => string[]) {}

  put(id: string, owner: Owner | undefined): void {
    for (const map of [this.waiting, this.ready, this.refusals]) map.delete(id);
    if (owner) this.waiting.set(id, owner);
  }

  has(owner: Owner): boolean {
    return (this.waiting.get(owner.id) ?? this.ready.get(owner.id)?.owner) === owner;
  }

  /** Does nothing for an owner that was edited or removed in the meantime. */
  settle(owner: Owner, embedded: Embedded[]): void {
    if (this.waiting.get(owner.id) !== owner) return;
    this.waiting.delete(owner.id);
    this.ready.set(owner.id, { owner, vectors: embedded.filter(isVector) });
    for (const one of embedded) if (!isVector(one)) this.refusals.set(owner.id, one.refusal);
  }

  /** Puts these back among the waiting. */
  reset(ids: Iterable<string> = this.ready.keys()): void {
    for (const id of [...ids]) this.put(id, this.ready.get(id)?.owner);
  }

  nearest(
    query: Float32Array,
    count: number,
    accepts: (owner: Owner) => boolean,
    order: (first: Owner, second: Owner) => number,
  ): Array<Nearest<Owner>> {
    const entries = [...this.ready.values()].filter(({ owner }) => accepts(owner));
    const all: Float32Array[] = [];
    for (const { vectors } of entries) for (const vector of vectors) all.push(vector);
    const cosines = dots(query, all);

    const best = new Best<Nearest<Owner>>(count, (first, second) => order(first.owner, second.owner));
    let [floor, place] = [Number.NEGATIVE_INFINITY, 0];
    for (const { owner, vectors } of entries) {
      if (vectors.length === 0) continue;
      let closest = place;
      for (const end = place + vectors.length; place < end; place++)
        if ((cosines[place] as number) > (cosines[closest] as number)) closest = place;
      const cosine = Math.min(1, cosines[closest] as number);
      if (cosine >= floor)
        floor = best.offer({ owner, vector: all[closest] as Float32Array, cosine }, cosine);
    }
    return best.items;
  }
}
