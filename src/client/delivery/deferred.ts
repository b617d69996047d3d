/** A caller that never leaves the event loop must not pile turns up outside the queue's bounds. */
const MAX_DEFERRED = 32;

export function afterCallersWork(work: () => void): void {
  (globalThis.setImmediate ?? setTimeout)(work);
}

/** Work that is kept off an answer's path. It runs in order, once the caller has had its turn or `run` is called. */
export class Deferred {
  readonly #steps: Array<() => void> = [];

  get isEmpty(): boolean {
    return this.#steps.length === 0;
  }

  add(step: () => void): void {
    const count = this.#steps.push(step);
    if (count === 1) afterCallersWork(() => this.run());
    else if (count >= MAX_DEFERRED) this.run();
  }

  run(): void {
    while (!this.isEmpty) this.#steps.shift()?.();
  }
}
