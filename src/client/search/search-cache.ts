import { LRUCache } from "lru-cache";
import type { Memory } from "../../loop.js";
import type { Settings } from "../options.js";

const MAX_CHARACTERS = 4_000_000;
const MAX_ENTRIES = 1_000;

/** Search results by request body, so that an entry never crosses a user, tag or limit. */
export class SearchCache {
  readonly #ages: Settings["cache"];
  readonly #entries = new LRUCache<string, { json: string; storedAt: number }>({
    maxSize: MAX_CHARACTERS,
    sizeCalculation: ({ json }, key) => Math.max(json.length + key.length, MAX_CHARACTERS / MAX_ENTRIES),
  });

  constructor(ages: Settings["cache"]) {
    this.#ages = ages;
  }

  fresh(body: string): Memory[] | undefined {
    return this.#youngerThan(this.#ages.ttlMs, body);
  }

  stale(body: string): Memory[] | undefined {
    const { ttlMs, staleIfErrorMs } = this.#ages;
    return this.#youngerThan(ttlMs + staleIfErrorMs, body);
  }

  store(body: string, memories: Memory[]): void {
    if (this.#ages.ttlMs + this.#ages.staleIfErrorMs === 0) return;
    this.#entries.set(body, { json: JSON.stringify(memories), storedAt: Date.now() });
  }

  clear(): void {
    this.#entries.clear();
  }

  #youngerThan(ageMs: number, body: string): Memory[] | undefined {
    const entry = this.#entries.get(body);
    return entry && Date.now() - entry.storedAt < ageMs ? JSON.parse(entry.json) : undefined;
  }
}
