const FIRST_DELAY_MS = 200;
const MAX_DELAY_MS = 4_000;
/** Fewer failures in a row may be the fault of the turns, and not of the service. */
const FAILURES_BEFORE_PAUSE = 3;

export function retryDelayMs(earlierRetries: number): number {
  return Math.min(MAX_DELAY_MS, FIRST_DELAY_MS * 2 ** earlierRetries) * (0.5 + Math.random() / 2);
}

/** Slows a stream of requests down to single, spaced trials while they keep failing. */
export class BackOff {
  until = 0;
  #failures = 0;
  #pauses = 0;

  get active(): boolean {
    return this.#failures >= FAILURES_BEFORE_PAUSE;
  }

  fail(): void {
    this.#failures += 1;
    // Requests that were in flight together count as one step.
    if (this.active && Date.now() >= this.until) this.until = Date.now() + retryDelayMs(this.#pauses++);
  }

  reset(): void {
    this.until = 0;
    this.#failures = 0;
    this.#pauses = 0;
  }
}
