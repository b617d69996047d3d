import type { Report } from "../support/reporter.js";
import { MAX_TIMER_MS } from "../support/wait.js";

export interface FlushOptions {
  /** How long to wait. Default: the client's `timeoutMs`, or 10,000 on a handler. */
  timeoutMs?: number;
}

/** A flush never rejects, so a bad time-out is reported and replaced. */
export function flushTimeout(options: FlushOptions | undefined, defaultMs: number, report: Report): number {
  const timeoutMs = options?.timeoutMs ?? defaultMs;
  if (typeof timeoutMs === "number" && timeoutMs >= 0) return Math.min(timeoutMs, MAX_TIMER_MS);
  report("invalid_input", "flush: `timeoutMs` must be 0 or more, so the default was used.");
  return defaultMs;
}

/** Running totals since the client was made. Each logged turn is in exactly one of them. */
export interface DeliveryTotals {
  /** Accepted by the service. */
  delivered: number;
  /** Given up, and reported. */
  dropped: number;
  /** Queued or in flight. */
  pending: number;
}

interface Watcher {
  lastSequence: number;
  remaining: number;
  finish(): void;
}

/** Counts turns, and tells a flush when the ones before it are done, however many came after. */
export class Tally {
  readonly totals: DeliveryTotals = { delivered: 0, dropped: 0, pending: 0 };
  readonly #watchers = new Set<Watcher>();
  #sequence = 0;

  /** Returns the new turn's sequence number. */
  open(): number {
    this.totals.pending += 1;
    return ++this.#sequence;
  }

  close(sequence: number, fate: "delivered" | "dropped"): void {
    this.totals.pending -= 1;
    this.totals[fate] += 1;
    for (const watcher of this.#watchers) {
      if (sequence <= watcher.lastSequence && --watcher.remaining === 0) watcher.finish();
    }
  }

  /** Resolves to whether the turns that are pending now were all settled in time. */
  settled(timeoutMs: number): Promise<boolean> {
    if (this.totals.pending === 0) return Promise.resolve(true);
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.#watchers.delete(watcher);
        resolve(watcher.remaining === 0);
      };
      const watcher = { lastSequence: this.#sequence, remaining: this.totals.pending, finish };
      const timer = setTimeout(finish, Math.max(0, timeoutMs));
      this.#watchers.add(watcher);
    });
  }
}
