import { join } from "node:path";
import { onTestFinished } from "vitest";

/** A deadline that no test lives to see. */
export const PATIENCE_MS = 3_600_000;

const SOURCE = join(import.meta.dirname, "../../src");

/**
 * For the rest of the test, the package's own timers of `atLeastMs` or more fire only when the test calls
 * the function returned, which spares those set in a file that it is given.
 * Other timers, the clock and sockets stay real.
 */
export function holdDeadlines(atLeastMs = 1_000) {
  holding ??= startHolding();
  holding.atLeastMs = Math.min(holding.atLeastMs, atLeastMs);
  return holding.expire;
}

/** Calls within one test share it, since a second wrapper would hide timers from the first. */
let holding: { atLeastMs: number; expire(spared?: string): void } | undefined;

function startHolding() {
  const real = { setTimeout, clearTimeout };
  const held = new Map<unknown, { origin: string; fire(): void }>();
  globalThis.setTimeout = ((run, ms, ...args) => {
    const origin = (ms >= state.atLeastMs && new Error().stack?.split("\n")[2]) || "";
    if (!origin.includes(SOURCE)) return real.setTimeout(run, ms, ...args);
    const timer = real.setTimeout(() => {}, PATIENCE_MS).unref();
    held.set(timer, { origin, fire: () => run(...args) });
    return timer;
  }) as any;
  globalThis.clearTimeout = (timer) => {
    held.delete(timer);
    real.clearTimeout(timer);
  };
  onTestFinished(() => {
    Object.assign(globalThis, real);
    holding = undefined;
  });
  const expire = (spared?: string) => {
    for (const [timer, { origin, fire }] of [...held])
      if (!(spared && origin.includes(spared)) && held.delete(timer)) fire();
  };
  const state = { atLeastMs: Infinity, expire };
  return state;
}
