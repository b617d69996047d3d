import type { Report } from "../../support/reporter.js";
import { unref } from "../../support/unref.js";
import { timedOut, within } from "../../support/wait.js";
import type { Catalogue } from "./catalogue.js";

/** How long a search waits for a database that seemed healthy. */
const DEADLINE_MS = 600;
/** If it was this process that stood still, the reply is already there, and needs only a moment to be read. */
const GRACE_MS = 100;
/** A database that answers this quickly is healthy again. */
const RECOVERED_MS = DEADLINE_MS / 2;
const RETRY_MS = 100;
/** How long into the loading of an import searches still wait for it. */
const BACKLOG_WAIT_MS = 200;

export type DatabaseState = "ok" | "slow" | "down";

/** Decides how long a search waits for the store: for the latest changes while it is healthy, else not at all. */
export class Freshness {
  state: DatabaseState = "ok";
  readonly #catalogue: Catalogue;
  #cause: unknown;
  #isWatching = false;
  #isStopped = false;

  constructor(catalogue: Catalogue) {
    this.#catalogue = catalogue;
  }

  /** Rejects only while the catalogue is not loaded, since a wrong index would pass for an answer. */
  async refresh(): Promise<void> {
    if (this.#catalogue.isLoaded && this.state === "ok") await this.#readInTime();
    // That read may have found that the database lost changes.
    if (!this.#catalogue.isLoaded) await this.#catalogue.catchUp();
  }

  async #readInTime(): Promise<void> {
    try {
      const reading = this.#catalogue.readNewest();
      if ((await within(DEADLINE_MS, reading)) === timedOut && (await within(GRACE_MS, reading)) === timedOut)
        return this.#fallBehind("slow");
      const { backlog } = this.#catalogue;
      const waitMs = backlog ? backlog.since + BACKLOG_WAIT_MS - performance.now() : 0;
      if (backlog && waitMs > 0) await within(waitMs, backlog.read);
    } catch (error) {
      this.#fallBehind("down", error);
    }
  }

  /** Says so if a search that is made now may miss something. */
  reportTo(report: Report): void {
    if (this.state !== "ok") {
      const summary = `The database is ${this.state}, so searches answer from the index, and may miss the latest changes.`;
      report("store_failed", summary, this.#cause);
    } else if (this.#catalogue.backlog) {
      report("search_failed", "Many new memories are still being loaded, so searches may miss some of them.");
    }
  }

  /** A write has got through, so the next search should look for it. */
  trust(): void {
    this.state = "ok";
  }

  stop(): void {
    this.#isStopped = true;
  }

  #fallBehind(state: DatabaseState, cause?: unknown): void {
    [this.state, this.#cause] = [state, cause];
    if (!this.#isWatching) void this.#watch();
  }

  async #watch(): Promise<void> {
    this.#isWatching = true;
    while (this.state !== "ok" && !this.#isStopped) {
      const startedAt = performance.now();
      try {
        await this.#catalogue.readNewest();
        [this.state, this.#cause] = [performance.now() - startedAt < RECOVERED_MS ? "ok" : "slow", undefined];
      } catch (error) {
        [this.state, this.#cause] = ["down", error];
        await new Promise((next) => unref(setTimeout(next, RETRY_MS)));
      }
    }
    this.#isWatching = false;
  }
}
