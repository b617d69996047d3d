/** Keeps the few items with the highest scores, best first. */
export class Best<Item> {
  readonly items: Item[] = [];
  readonly #scores: number[] = [];
  readonly #count: number;
  readonly #order: (first: Item, second: Item) => number;

  /** `order` settles ties. */
  constructor(count: number, order: (first: Item, second: Item) => number) {
    this.#count = count;
    this.#order = order;
  }

  /** Returns the score below which no further item need be offered. */
  offer(item: Item, score: number): number {
    // It starts behind the last, and moves up.
    let place = Math.min(this.items.length, this.#count);
    for (; place > 0 && this.#beats(item, score, place - 1); place--) {
      if (place < this.#count)
        this.#set(place, this.items[place - 1] as Item, this.#scores[place - 1] as number);
    }
    if (place < this.#count) this.#set(place, item, score);
    return this.#scores[this.#count - 1] ?? Number.NEGATIVE_INFINITY;
  }

  #set(place: number, item: Item, score: number): void {
    this.items[place] = item;
    this.#scores[place] = score;
  }

  #beats(item: Item, score: number, place: number): boolean {
    const other = this.#scores[place] as number;
    return score === other ? this.#order(item, this.items[place] as Item) < 0 : score > other;
  }
}
