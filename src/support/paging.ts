export interface Paging {
  /** The most items to return. Default: all. */
  limit?: number;
  /** How many to pass over first. Default: 0. */
  offset?: number;
}

export function page<Item>(items: Item[], { limit = Infinity, offset = 0 }: Paging): Item[] {
  return items.slice(offset, offset + limit);
}

/** Picks one page from items that come in any order, without ever sorting many more than it needs. */
export class PagePicker<Item> {
  readonly #items: Item[] = [];
  readonly #paging: Paging;
  readonly #order: (first: Item, second: Item) => number;
  /** How many of the first items the page reaches into. */
  readonly reach: number;

  constructor(paging: Paging, order: (first: Item, second: Item) => number) {
    this.#paging = paging;
    this.#order = order;
    this.reach = (paging.offset ?? 0) + (paging.limit ?? Infinity);
  }

  add(item: Item): void {
    if (this.#items.push(item) > 2 * this.reach) this.#items.sort(this.#order).splice(this.reach);
  }

  page(): Item[] {
    return page(this.#items.sort(this.#order), this.#paging);
  }
}
