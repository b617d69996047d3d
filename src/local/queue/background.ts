import { oneAtATime } from "../../support/one-at-a-time.js";
import { unref } from "../../support/unref.js";
import { timedOut, within } from "../../support/wait.js";
import type { Coverage } from "./coverage.js";
import type { QueueWindow } from "./window.js";

/** While turns are logged faster than this, the queue leaves the process to them until a page asks. */
const QUIET_MS = 1_000;

/** The queue's slow work: vectors for turns, and flags. A slow model holds up neither a page nor the flags by words. */
export class Background {
  readonly #window: QueueWindow;
  readonly #addMeaning: () => Promise<void>;
  readonly #flag: () => Promise<void>;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(window: QueueWindow, coverage: Coverage) {
    this.#window = window;
    this.#addMeaning = shared(() => window.addMeaning());
    this.#flag = shared(() => coverage.update());
  }

  /** Resolves to whether all was done within the time. */
  async start(patienceMs: number, { awaitsFlags = false } = {}): Promise<boolean> {
    const flagged = this.#flag();
    const outcome = await within(patienceMs, Promise.all([flagged, this.#addMeaning().then(this.#flag)]));
    if (awaitsFlags) await flagged;
    return outcome !== timedOut;
  }

  /** Ahead of the next page, which meets and reports any failure of the store itself. */
  prepare(): void {
    this.#window
      .update()
      .then(this.#addMeaning)
      .catch(() => {});
  }

  prepareWhenQuiet(): void {
    this.#timer = this.#timer?.refresh() ?? unref(setTimeout(() => this.prepare(), QUIET_MS));
  }
}

/** Runs one at a time, and all who call during one run share the next. */
function shared(work: () => Promise<void>): () => Promise<void> {
  const inTurn = oneAtATime();
  let next: Promise<void> | undefined;
  return () => {
    next ??= inTurn(() => {
      next = undefined;
      return work();
    });
    return next;
  };
}
