import { LRUCache } from "lru-cache";

const MAX_RUNS = 10_000;
const MAX_CHARACTERS = 32_000_000;
/** Up to here nothing is swept, in case some release of LangChain does not hold on to an owner. */
const SWEEP_ABOVE = 1_000;

/** State by run id. A stream that is left early never reports its end, so there is a bound, and a sweep. */
export class OpenRuns<State> {
  readonly #runs: LRUCache<string, { state: State; owner?: WeakRef<object> }>;
  readonly #onAbandoned: ((state: State) => void) | undefined;

  constructor(charactersOf: (state: State) => number, onAbandoned?: (state: State) => void) {
    this.#onAbandoned = onAbandoned;
    this.#runs = new LRUCache({
      maxSize: MAX_CHARACTERS,
      sizeCalculation: ({ state }) =>
        Math.min(Math.max(charactersOf(state), MAX_CHARACTERS / MAX_RUNS), MAX_CHARACTERS / 4),
      disposeAfter: ({ state }, _, reason) => reason === "evict" && onAbandoned?.(state),
    });
  }

  get(runId: string): State | undefined {
    return this.#runs.get(runId)?.state;
  }

  take(runId: string): State | undefined {
    const state = this.get(runId);
    this.#runs.delete(runId);
    return state;
  }

  /** `owner` is an object that LangChain holds for as long as the run can still end: the run's metadata. */
  set(runId: string, state: State, owner?: object): void {
    this.#sweep();
    this.#runs.set(runId, { state, owner: owner && globalThis.WeakRef && new WeakRef(owner) });
  }

  /** Drops the oldest runs whose owner was collected. Looking at a live one moves it to the back. */
  #sweep(): void {
    while (this.#runs.size > SWEEP_ABOVE) {
      const [oldest = ""] = this.#runs.rkeys();
      const run = this.#runs.peek(oldest)?.owner && this.#runs.get(oldest);
      if (!run || run.owner?.deref()) return;
      this.#runs.delete(oldest);
      this.#onAbandoned?.(run.state);
    }
  }
}
