/** A token bucket kept a little under the service's, because requests bunch up on their way there. */
export class Pacer {
  readonly #capacity: number;
  readonly #tokensPerMs: number;
  #tokens: number;
  #filledAt = Date.now();

  constructor(requestsPerMinute: number) {
    this.#capacity = Math.max(1, requestsPerMinute * 0.95);
    this.#tokensPerMs = (requestsPerMinute * 0.98) / 60_000;
    this.#tokens = this.#capacity;
  }

  /** Books the next token and returns the wait for it, unless that is over `maxWaitMs`. */
  reserve(maxWaitMs: number): number | undefined {
    const waitMs = this.#waitFor(1);
    if (waitMs > maxWaitMs) return undefined;
    this.#tokens -= 1;
    return waitMs;
  }

  /** The wait for a token that searches can spare: the last fifth of the bucket is theirs. */
  waitForSpare(): number {
    return this.#waitFor(1 + (this.#capacity - 1) / 5);
  }

  #waitFor(tokens: number): number {
    if (this.#capacity === Infinity) return 0;
    const now = Date.now();
    const earned = Math.max(0, now - this.#filledAt) * this.#tokensPerMs;
    this.#tokens = Math.min(this.#capacity, this.#tokens + earned);
    this.#filledAt = now;
    return Math.max(0, Math.ceil((tokens - this.#tokens) / this.#tokensPerMs));
  }
}
