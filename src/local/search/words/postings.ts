/** The share of a list that may belong to removed items before it is tidied. */
const MAX_DEAD_SHARE = 0.25;

/** The items that hold one term. Removal is put off, so that it costs little however long the list is. */
export class Postings {
  /** How many of the items are still there. */
  holders = 0;
  /** Each number is a slot, then 8 bits of weight. */
  #list = new Int32Array(2);
  #length = 0;

  constructor(
    readonly term: string,
    readonly id: number,
  ) {}

  /** `weight` is from 0 to 1. */
  add(slot: number, weight: number): void {
    if (this.#length === this.#list.length) {
      const longer = new Int32Array(Math.ceil(this.#length * 1.5));
      longer.set(this.#list);
      this.#list = longer;
    }
    this.#list[this.#length++] = (slot << 8) | Math.ceil(Math.min(1, weight) * 255);
    this.holders += 1;
  }

  /** Counts one item out. `keep` is asked about each slot when the list is tidied. */
  removeOne(keep: (slot: number) => boolean): void {
    this.holders -= 1;
    // Each term has its own turn, or the long lists would all be tidied by the same removal.
    const allowed = this.#length * MAX_DEAD_SHARE * (1 - (this.id % 16) / 32);
    if (this.#length - this.holders <= allowed) return;
    const list = this.#list;
    let kept = 0;
    for (let index = 0; index < this.#length; index++) {
      const posting = list[index] as number;
      if (keep(posting >>> 8)) list[kept++] = posting;
    }
    this.#length = kept;
  }

  addTo(sums: Float32Array, factor: number): void {
    const list = this.#list;
    const length = this.#length;
    for (let index = 0; index < length; index++) {
      const posting = list[index] as number;
      (sums[posting >>> 8] as number) += (posting & 255) * factor;
    }
  }
}
