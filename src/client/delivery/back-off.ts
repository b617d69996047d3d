import type { Failure } from "../http/read-reply.js";

const DELAYS = {
  fault: { firstMs: 200, maxMs: 4_000 },
  /** A refusal lasts until a person acts, and gateways ban clients that keep knocking. */
  refusal: { firstMs: 2_000, maxMs: 30_000 },
};
/** Fewer failures in a row may be the fault of the turns, and not of the service. */
const FAILURES_BEFORE_PAUSE = 3;

/** Jittered delays that double. Each kind starts afresh, so a brief refusal after an outage costs little. */
export class RetryDelays {
  readonly #counts = { fault: 0, refusal: 0 };

  next({ refusal }: Failure): number {
    const kind = refusal ? "refusal" : "fault";
    const { firstMs, maxMs } = DELAYS[kind];
    return Math.min(maxMs, firstMs * 2 ** this.#counts[kind]++) * (0.5 + Math.random() / 2);
  }
}

/** Slows a stream of requests down to single, spaced trials while they keep failing. */
export class BackOff {
  until = 0;
  #failures = 0;
  #delays = new RetryDelays();

  get active(): boolean {
    return this.#failures >= FAILURES_BEFORE_PAUSE;
  }

  fail(failure: Failure): void {
    this.#failures += 1;
    // Requests that were in flight together count as one step.
    if (this.active && Date.now() >= this.until) this.until = Date.now() + this.#delays.next(failure);
  }

  reset(): void {
    this.until = 0;
    this.#failures = 0;
    this.#delays = new RetryDelays();
  }
}
