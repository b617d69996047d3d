export const timedOut: unique symbol = Symbol("timed out");

/** The longest delay that `setTimeout` takes; beyond it the timer fires at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Stops waiting after `timeoutMs`. The work itself goes on. */
export function within<Value>(timeoutMs: number, work: PromiseLike<Value>): Promise<Value | typeof timedOut> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, Math.min(timeoutMs, MAX_TIMER_MS), timedOut);
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

/** Rejects with the signal's reason as soon as it aborts. The work itself goes on. */
export function unlessAborted<Value>(signal: AbortSignal | undefined, work: Promise<Value>): Promise<Value> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    const waiters = waitersOn(signal);
    waiters.add(abort);
    work.then(resolve, reject).finally(() => waiters.delete(abort));
  });
}

export function sleep(delayMs: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, delayMs));
}

const waitersBySignal = new WeakMap<AbortSignal, Set<() => void>>();

/** A batch shares one signal, and Node warns about its eleventh listener. */
function waitersOn(signal: AbortSignal): Set<() => void> {
  const known = waitersBySignal.get(signal);
  if (known) return known;
  const waiters = new Set<() => void>();
  waitersBySignal.set(signal, waiters);
  signal.addEventListener("abort", () => {
    for (const abort of waiters) abort();
  });
  return waiters;
}
