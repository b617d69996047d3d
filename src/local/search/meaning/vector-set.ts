import { type Embedded, isVector } from "./model.js";
import { roughDots } from "./rough-scan.js";
import { dot } from "./vectors.js";

const SCORED_EXACTLY = 256;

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

  /** `direction` is what sets the query apart from unrelated text. */
  nearest(
    { vector: query, direction }: { vector: Float32Array; direction: Float32Array },
    count: number,
    accepts: (owner: Owner) => boolean,
    order: (first: Owner, second: Owner) => number,
  ): Array<Nearest<Owner>> {
    const owners: Owner[] = [];
    const vectors: Float32Array[] = [];
    for (const entry of this.ready.values()) {
      if (!accepts(entry.owner)) continue;
      for (const vector of entry.vectors) {
        owners.push(entry.owner);
        vectors.push(vector);
      }
    }

    const rough = roughDots(direction, vectors).subarray(0, vectors.length);
    const floor = rough.toSorted().at(-SCORED_EXACTLY) ?? Number.NEGATIVE_INFINITY;
    const closest = new Map<Owner, Nearest<Owner>>();
    for (let place = 0; place < vectors.length; place++) {
      if ((rough[place] as number) < floor) continue;
      const [owner, vector] = [owners[place] as Owner, vectors[place] as Float32Array];
      const cosine = Math.min(1, dot(query, vector));
      if (cosine > (closest.get(owner)?.cosine ?? -1)) closest.set(owner, { owner, vector, cosine });
    }
    return [...closest.values()]
      .sort((first, second) => second.cosine - first.cosine || order(first.owner, second.owner))
      .slice(0, count);
  }
}
