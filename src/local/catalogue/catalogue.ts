import { oneAtATime } from "../../support/one-at-a-time.js";
import { breathe } from "../../support/slices.js";
import type { SearchIndex } from "../search/search-index.js";
import type { MemoryRecord } from "../store/records.js";
import type { Store } from "../store/store.js";
import { Feed } from "./feed.js";

/** This process's copy of the memories, marks and access keys, which any process may change. */
export class Catalogue {
  readonly memories = new Map<string, MemoryRecord>();
  /** The setting that lists the access keys. */
  keys: string | undefined;
  /** It has been whole at least once. */
  isLoaded = false;
  /** While a large change is being read: since when, and a promise of its end. */
  backlog: { since: number; read: Promise<void> } | undefined;
  readonly #store: Store;
  readonly #memoryFeed: Feed<"memories">;
  readonly #markFeed: Feed<"marks">;
  readonly #inTurn = oneAtATime();
  #nextRead: Promise<void> | undefined;

  constructor(store: Store, index: SearchIndex) {
    this.#store = store;
    this.#markFeed = new Feed(store, "marks", (id, mark) => index.putMark(id, mark));
    this.#memoryFeed = new Feed(store, "memories", (id, memory) => {
      if (memory) this.memories.set(id, memory);
      else this.memories.delete(id);
      index.putMemory(id, memory);
    });
  }

  /** Changes whenever a search could give another result, expiry aside. */
  get version(): string {
    return `${this.#memoryFeed.highest}.${this.#markFeed.highest}.${this.memories.size}`;
  }

  /** Reads the latest changes. A read that is under way may predate the caller's change, so callers share the next. */
  readNewest(): Promise<void> {
    this.#nextRead ??= this.#inTurn(async () => {
      this.#nextRead = undefined;
      const head = await this.#store.read((tables) => tables.head());
      this.keys = head.keys;
      if (head.memories > this.#memoryFeed.highest) await this.#memoryFeed.readNewest();
      if (head.marks > this.#markFeed.highest) await this.#markFeed.readNewest();
      if (!this.backlog && this.#feedWithBacklog()) this.#startBacklog();
      this.isLoaded ||= !this.backlog;
    });
    return this.#nextRead;
  }

  /** Reads everything, however long that takes. */
  async catchUp(): Promise<void> {
    await this.readNewest();
    while (this.backlog) {
      await this.backlog.read;
      // A record that changed meanwhile has left the backlog for a newer revision.
      await this.readNewest();
    }
  }

  #startBacklog(): void {
    const read = this.#readBacklog().finally(() => {
      this.backlog = undefined;
    });
    // After a failure the next read starts it again, and meets the cause itself.
    read.catch(() => {});
    this.backlog = { since: performance.now(), read };
  }

  async #readBacklog(): Promise<void> {
    while (this.#feedWithBacklog()) {
      await breathe();
      await this.#inTurn(async () => this.#feedWithBacklog()?.readBacklogPage());
    }
  }

  #feedWithBacklog(): Feed<"memories"> | Feed<"marks"> | undefined {
    return [this.#memoryFeed, this.#markFeed].find((feed) => feed.hasBacklog);
  }
}
