import { Best } from "./best.js";
import { Postings } from "./postings.js";
import type { Terms } from "./terms.js";
import { toUnit } from "./vectors.js";

/** Added to every term's rarity, so that scores mean much the same with one memory as with thousands. */
const BASE_RARITY = 3;

/**
 * An inverted index that narrows many items down to the few that are worth scoring exactly.
 * Nothing in it depends on the number of items, so a change touches only that item's terms.
 */
export class TermIndex<Item> {
  readonly #byTerm = new Map<string, Postings>();
  readonly #byId: Array<Postings | undefined> = [];
  readonly #freeIds: number[] = [];
  readonly #items: Array<Item | undefined> = [];
  readonly #slotOf = new Map<Item, number>();
  /** For each slot, how many lists name it. A removed item's slot is free once none does. */
  readonly #mentions: number[] = [];
  readonly #freeSlots: number[] = [];
  #sums = new Float32Array(0);
  /** By term id: `ln(holders + 1)`. */
  commonness = new Float32Array(0);

  get size(): number {
    return this.#slotOf.size;
  }

  /** The rarity of a term that no item has. Any other's is this less its commonness. */
  get topRarity(): number {
    return Math.log(this.size + 1) + BASE_RARITY;
  }

  idOf(term: string): number | undefined {
    return this.#byTerm.get(term)?.id;
  }

  /** Each weight times its term's rarity, scaled to length 1. */
  toVector(terms: Terms): Terms {
    const top = this.topRarity;
    const vector: Terms = new Map();
    for (const [term, weight] of terms) {
      const id = this.idOf(term);
      vector.set(term, weight * (id === undefined ? top : top - (this.commonness[id] as number)));
    }
    return toUnit(vector);
  }

  /** Weights are from 0 to 1. */
  add(item: Item, terms: Terms): void {
    const slot = this.#freeSlots.pop() ?? this.#items.length;
    this.#items[slot] = item;
    this.#mentions[slot] = terms.size;
    this.#slotOf.set(item, slot);
    for (const [term, weight] of terms) {
      const postings = this.#byTerm.get(term) ?? this.#newTerm(term);
      postings.add(slot, weight);
      this.commonness[postings.id] = Math.log(postings.holders + 1);
    }
  }

  /** `termIds` are those that the item was added with. */
  remove(item: Item, termIds: Set<number>): void {
    const slot = this.#slotOf.get(item) as number;
    this.#slotOf.delete(item);
    this.#items[slot] = undefined;
    if (termIds.size === 0) this.#freeSlots.push(slot);
    for (const id of termIds) {
      const postings = this.#byId[id] as Postings;
      postings.removeOne(this.#keepOrRelease);
      this.commonness[id] = Math.log(postings.holders + 1);
      if (postings.holders > 0) continue;
      this.#byTerm.delete(postings.term);
      this.#byId[id] = undefined;
      this.#freeIds.push(id);
    }
  }

  /** The accepted items that share the most with `vector`. `order` settles ties. */
  shortlist(
    vector: Terms,
    count: number,
    accepts: (item: Item) => boolean,
    order: (first: Item, second: Item) => number,
  ): Item[] {
    const items = this.#items;
    if (this.#sums.length < items.length) this.#sums = new Float32Array(items.length * 2);
    const sums = this.#sums.fill(0, 0, items.length);
    const top = this.topRarity;
    for (const [term, weight] of vector) {
      const postings = this.#byTerm.get(term);
      // An item's weights are stored without rarity, which changes.
      postings?.addTo(sums, weight * (top - (this.commonness[postings.id] as number)));
    }

    const best = new Best<Item>(count, order);
    let floor = Number.MIN_VALUE;
    for (let slot = items.length - 1; slot >= 0; slot--) {
      const sum = sums[slot] as number;
      if (sum < floor) continue;
      const item = items[slot];
      if (item !== undefined && accepts(item)) floor = Math.max(floor, best.offer(item, sum));
    }
    return best.items;
  }

  readonly #keepOrRelease = (slot: number): boolean => {
    if (this.#items[slot] !== undefined) return true;
    (this.#mentions[slot] as number) -= 1;
    if (this.#mentions[slot] === 0) this.#freeSlots.push(slot);
    return false;
  };

  #newTerm(term: string): Postings {
    const postings = new Postings(term, this.#freeIds.pop() ?? this.#byId.length);
    this.#byId[postings.id] = postings;
    this.#byTerm.set(term, postings);
    if (postings.id >= this.commonness.length) {
      const longer = new Float32Array(postings.id * 2 + 1);
      longer.set(this.commonness);
      this.commonness = longer;
    }
    return postings;
  }
}
