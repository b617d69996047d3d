import type { Failure } from "../http/read-reply.js";

const FAILURES_TO_OPEN = 3;
const TRIAL_INTERVAL_MS = 2_000;
/** After this long without a failure, a hang is no longer assumed. */
const HANG_REMEMBERED_MS = 60_000;

/** Keeps searches away from a service that is failing or has asked for a pause. */
export class CircuitBreaker {
  #failures = 0;
  #last: Failure | undefined;
  #failedAt = 0;
  #pausedUntil = 0;

  /** Why searches should return at once, if they should. */
  get blockedBy(): Failure | undefined {
    return this.#failures >= FAILURES_TO_OPEN || Date.now() < this.#pausedUntil ? this.#last : undefined;
  }

  get trialIsDue(): boolean {
    return Date.now() >= Math.max(this.#pausedUntil, this.#failedAt + TRIAL_INTERVAL_MS);
  }

  /** Nobody should wait for a trial that is likely to hang. */
  get expectsHang(): boolean {
    return this.#last?.timedOut === true && Date.now() < this.#failedAt + HANG_REMEMBERED_MS;
  }

  succeed(): void {
    this.#failures = 0;
  }

  fail(failure: Failure): void {
    // These are about one query, and show that the service is up.
    if ([400, 413, 422].includes(failure.error.status)) {
      this.succeed();
      return;
    }
    this.#last = failure;
    this.#failedAt = Date.now();
    if (failure.error.retryAfterMs)
      this.#pausedUntil = Math.max(this.#pausedUntil, Date.now() + failure.error.retryAfterMs);
    if (failure.error.status !== 429) this.#failures += 1;
  }
}
