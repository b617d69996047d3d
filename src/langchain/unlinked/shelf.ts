// Where LangChain gives a model's callbacks no link to the injector before it, the injection is looked up here.
import { BoundedMap } from "../../support/bounded-map.js";
import { processWide } from "../../support/process-wide.js";
import type { Injection } from "../call/injection.js";

const MAX_CHARACTERS = 4_000_000;
const LIFETIME_MS = 10 * 60_000;

/** The latest injections, within bounds. */
class Shelf {
  readonly #items = new BoundedMap<Injection, true>(MAX_CHARACTERS);
  readonly #leastSize: number;

  constructor(maxItems: number) {
    this.#leastSize = MAX_CHARACTERS / maxItems;
  }

  add(injection: Injection): void {
    const { question, block } = injection;
    this.#items.set(injection, true, Math.max(this.#leastSize, question.length + 2 * block.length));
  }

  delete(injection: Injection): void {
    this.#items.take(injection);
  }

  recent(): Injection[] {
    const oldest = performance.now() - LIFETIME_MS;
    return this.#items.keys().filter(({ madeAt }) => madeAt > oldest);
  }
}

const shelves = processWide("shelves", () => ({ waiting: new Shelf(2_000), taken: new Shelf(100) }));

export function shelve(injection: Injection): void {
  injection.takenBy = undefined;
  shelves().taken.delete(injection);
  shelves().waiting.add(injection);
}

export function take(injection: Injection, runId: string): void {
  injection.takenBy = runId;
  shelves().waiting.delete(injection);
  shelves().taken.add(injection);
}

export function recentInjections(): Injection[] {
  return [...shelves().waiting.recent(), ...shelves().taken.recent()];
}
