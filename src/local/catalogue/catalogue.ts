import { isDeepStrictEqual } from "node:util";
import { oneAtATime } from "../../support/one-at-a-time.js";
import type { Report } from "../../support/reporter.js";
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
  /** It has been whole at least once since the last rewind. */
  isLoaded = false;
  /** How often the database turned out to have lost changes, as after a failover or a restore. */
  rewinds = 0;
  /** While a large change is being read: since when, and a promise of its end. */
  backlog: { since: number; read: Promise<void> } | undefined;
  readonly #store: Store;
  readonly #report: Report;
  readonly #memoryFeed: Feed<"memories">;
  readonly #markFeed: Feed<"marks">;
  readonly #inTurn = oneAtATime();
  #nextRead: Promise<void> | undefined;

  constructor(store: Store, index: SearchIndex, report: Report) {
    this.#store = store;
    this.#report = report;
    this.#markFeed = new Feed(store, "marks", (id, mark) => index.putMark(id, mark));
    this.#memoryFeed = new Feed(store, "memories", (id, memory) => {
      if (isDeepStrictEqual(memory, this.memories.get(id))) return;
      if (memory) this.memories.set(id, memory);
      else this.memories.delete(id);
      index.putMemory(id, memory);
    });
  }

  /** Changes whenever a search could give another result, expiry aside. */
  get version(): string {
    return `${this.rewinds}.${this.#memoryFeed.highest}.${this.#markFeed.highest}.${this.memories.size}`;
  }

  /** Reads the latest changes. A read that is under way may predate the caller's change, so callers share the next. */
  readNewest(): Promise<void> {
    this.#nextRead ??= this.#inTurn(async () => {
      this.#nextRead = undefined;
      const known = { memories: this.#memoryFeed.highest, marks: this.#markFeed.highest };
      const head = await this.#store.read((tables) => tables.head(known));
      this.keys = head.keys;
      if (!this.#memoryFeed.isHeldBy(head.memories) || !this.#markFeed.isHeldBy(head.marks))
        this.#startAgain();
      if (head.memories.highest > this.#memoryFeed.highest) await this.#memoryFeed.readNewest();
      if (head.marks.highest > this.#markFeed.highest) await this.#markFeed.readNewest();
      if (!this.backlog && this.#feedWithBacklog()) this.#startBacklog();
      if (this.isLoaded || this.backlog) return;
      this.#memoryFeed.dropDoubted();
      this.#markFeed.dropDoubted();
      this.isLoaded = true;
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

  /** The lost revisions' numbers are given out again, so nothing that was read can be trusted. */
  #startAgain(): void {
    this.rewinds += 1;
    this.isLoaded = false;
    this.#memoryFeed.rewind();
    this.#markFeed.rewind();
    this.#report(
      "store_failed",
      "The database has lost changes that it had, as after a failover or a restore. The memories are read again.",
    );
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
