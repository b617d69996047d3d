import { BoundedMap } from "../../support/bounded-map.js";

const MAX_RUNS = 10_000;
const MAX_CHARACTERS = 32_000_000;
/** Up to here nothing is swept, in case some release of LangChain does not hold on to an owner. */
const SWEEP_ABOVE = 1_000;

interface OpenRun<State> {
  state: State;
  owner?: WeakRef<object>;
}

/** State by run id. A stream that is left early never reports its end, so there is a bound, and a sweep. */
export class OpenRuns<State> {
  readonly #runs = new BoundedMap<string, OpenRun<State>>(MAX_CHARACTERS);
  readonly #charactersOf: (state: State) => number;
  readonly #abandon: (run: OpenRun<State>) => void;

  constructor(charactersOf: (state: State) => number, onAbandoned?: (state: State) => void) {
    this.#charactersOf = charactersOf;
    this.#abandon = ({ state }) => onAbandoned?.(state);
  }

  get(runId: string): State | undefined {
    this.#runs.renew(runId);
    return this.#runs.get(runId)?.state;
  }

  take(runId: string): State | undefined {
    return this.#runs.take(runId)?.state;
  }

  /** `owner` is an object that LangChain holds for as long as the run can still end: the run's metadata. */
  set(runId: string, state: State, owner?: object): void {
    this.#sweep();
    const size = Math.min(Math.max(this.#charactersOf(state), MAX_CHARACTERS / MAX_RUNS), MAX_CHARACTERS / 4);
    this.#runs.set(
      runId,
      { state, owner: owner && globalThis.WeakRef && new WeakRef(owner) },
      size,
      this.#abandon,
    );
  }

  /** Drops the oldest runs whose owner was collected. Looking at a live one moves it to the back. */
  #sweep(): void {
    while (this.#runs.count > SWEEP_ABOVE) {
      const oldest = this.#runs.oldestKey() as string;
      const run = this.#runs.get(oldest);
      if (!run?.owner) return;
      this.#runs.renew(oldest);
      if (run.owner.deref()) return;
      this.#runs.take(oldest);
      this.#abandon(run);
    }
  }
}
