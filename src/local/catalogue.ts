import type { Memory } from "../loop.js";
import type { SearchRequest } from "../protocol/requests.js";
import type { Report } from "../support/reporter.js";
import { fold } from "./fold.js";
import { newestFirst } from "./newest-first.js";
import type { LocalAgentLoopOptions } from "./options.js";
import { page } from "./page.js";
import type { MemoryFilter, StoredMemory } from "./records.js";
import { SearchIndex } from "./search/search-index.js";
import type { Store } from "./store/store.js";

/** Small enough that loading a large store leaves the event loop responsive. */
const PAGE_SIZE = 200;

/** Every memory, held in this process and indexed. Each use first reads what any process changed since the last. */
export class Catalogue {
  readonly #store: Store;
  readonly #memories = new Map<string, StoredMemory>();
  readonly #index: SearchIndex;
  #revision = 0;
  #lastSync: Promise<unknown> = Promise.resolve();
  #nextSync: Promise<void> | undefined;

  constructor(store: Store, options: LocalAgentLoopOptions) {
    this.#store = store;
    this.#index = new SearchIndex(store, options);
  }

  /** Does work ahead of the next search, which meets and reports any failure itself. */
  warmUp(): void {
    this.#sync()
      .then(() => this.#index.warmUp())
      .catch(() => {});
  }

  async search(request: SearchRequest, report: Report): Promise<Memory[]> {
    await this.#sync();
    return this.#index.search(request, report);
  }

  async list({
    tag,
    text = "",
    ...paging
  }: MemoryFilter): Promise<{ memories: StoredMemory[]; total: number }> {
    await this.#sync();
    const wanted = fold(text).trim();
    const matches = ({ question, fact, tags, user_id }: StoredMemory): boolean =>
      (!tag || tags.includes(tag)) &&
      (!wanted || fold([question, fact, user_id, ...tags].join("\n")).includes(wanted));
    const matching = [...this.#memories.values()].filter(matches).sort(newestFirst);
    return { memories: JSON.parse(JSON.stringify(page(matching, paging))), total: matching.length };
  }

  async close(): Promise<void> {
    await this.#lastSync;
    await this.#index.close();
  }

  /** A read that is already under way may predate the caller's change, so callers share the next one. */
  #sync(): Promise<void> {
    if (this.#nextSync) return this.#nextSync;
    const sync = this.#lastSync.then(() => {
      this.#nextSync = undefined;
      return this.#readChanges();
    });
    this.#nextSync = sync;
    this.#lastSync = sync.catch(() => {});
    return sync;
  }

  async #readChanges(): Promise<void> {
    for (;;) {
      const rows = await this.#store.read((tables) => tables.memoriesAfter(this.#revision, PAGE_SIZE));
      for (const { id, revision, memory } of rows) {
        this.#revision = revision;
        this.#memories.delete(id);
        if (memory) this.#memories.set(id, memory);
        this.#index.putMemory(id, memory);
      }
      if (rows.length < PAGE_SIZE) return;
      await new Promise((next) => setImmediate(next));
    }
  }
}
