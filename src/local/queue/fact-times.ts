import { LRUCache } from "lru-cache";
import type { Lookup } from "../review/lookup.js";
import type { StoredMemory } from "../store/records.js";

const CHANGES_READ = 30;

/** When a memory's fact was last written. Its `updated_at` does not say, since an attached wording moves that too. */
export class FactTimes {
  readonly #lookup: Lookup;
  readonly #known = new LRUCache<string, number>({ max: 5_000 });

  constructor(lookup: Lookup) {
    this.#lookup = lookup;
  }

  async hasChangedSince(memory: StoredMemory, time: number): Promise<boolean> {
    if (Date.parse(memory.updated_at) <= time) return false;
    const key = `${memory.id} ${memory.updated_at}`;
    const written = this.#known.get(key) ?? (await this.#read(memory));
    this.#known.set(key, written);
    return written > time;
  }

  async #read({ id, created_at, updated_at }: StoredMemory): Promise<number> {
    const history = await this.#lookup.history({ memory_id: id, limit: CHANGES_READ });
    const changes = history.filter(({ undone_at }) => !undone_at);
    const writing = changes.find(({ before, after }) => before?.fact !== after?.fact);
    return Date.parse(writing?.after?.updated_at ?? (changes.length > 0 ? created_at : updated_at));
  }
}
