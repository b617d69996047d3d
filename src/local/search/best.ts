/** Keeps the few items with the highest scores, best first. */
export class Best<Item> {
  readonly items: Item[] = [];
  readonly scores: number[] = [];
  readonly #count: number;
  readonly #order: (first: Item, second: Item) => number;

  /** `order` settles ties. */
  constructor(count: number, order: (first: Item, second: Item) => number) {
    this.#count = count;
    this.#order = order;
  }

  /** Returns the score below which no further item need be offered. */
  offer(item: Item, score: number): number {
    let place = this.items.length;
    while (place > 0 && this.#beats(item, score, place - 1)) place -= 1;
    if (place < this.#count) {
      this.items.splice(place, 0, item);
      this.scores.splice(place, 0, score);
      if (this.items.length > this.#count) {
        this.items.pop();
        this.scores.pop();
      }
    }
    return this.scores[this.#count - 1] ?? Number.NEGATIVE_INFINITY;
  }

  #beats(item: Item, score: number, place: number): boolean {
    const other = this.scores[place] as number;
    return score === other ? this.#order(item, this.items[place] as Item) < 0 : score > other;
  }
}
