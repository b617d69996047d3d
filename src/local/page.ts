import type { Paging } from "./records.js";

export function page<Item>(items: Item[], { limit = Infinity, offset = 0 }: Paging): Item[] {
  return items.slice(offset, offset + limit);
}
