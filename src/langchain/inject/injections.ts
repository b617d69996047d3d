// LangChain gives a model's callbacks no link to the step that ran before, so injections are kept here.
import type { Memory } from "../../loop.js";
import { BoundedMap } from "../../support/bounded-map.js";
import { processWide } from "../../support/process-wide.js";
import type { CallOptions } from "../call-options.js";

export interface Injection {
  question: string;
  /** The earlier questions that it leans on. */
  follows?: string[];
  /** The text that was put in the output field. */
  block: string;
  memories: Memory[];
  call: Pick<CallOptions, "user_id" | "session_id" | "thread_id">;
  madeAt: number;
  /** The model run that was last matched with it. */
  takenBy?: string;
  /** A model call has used it, or one just like it. */
  wasClaimed?: boolean;
}

/** Metadata key of the injections made in one call of a chain. Being a symbol, it stays out of traces. */
const scopeKey = Symbol.for("agentloop-langchain.injections");
const MAX_LINKED = 100;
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

const shelves = processWide("injections", () => ({
  waiting: new Shelf(2_000),
  taken: new Shelf(100),
  byOutput: new WeakMap<object, Injection>(),
}));

export function withInjectionScope(metadata: object | undefined): Record<string, unknown> {
  return { ...metadata, [scopeKey]: [] };
}

export function injectionsInScope(metadata: object | undefined): Injection[] | undefined {
  return (metadata as Record<symbol, Injection[]> | undefined)?.[scopeKey];
}

export function link(linked: Injection[] | undefined, injection: Injection | undefined): void {
  if (linked && injection && !linked.includes(injection) && linked.push(injection) > MAX_LINKED)
    linked.shift();
}

export function recordInjection(
  made: Omit<Injection, "madeAt">,
  output: object,
  metadata: object | undefined,
): Injection {
  const { user_id, session_id, thread_id } = made.call;
  const injection = { ...made, call: { user_id, session_id, thread_id }, madeAt: performance.now() };
  link(injectionsInScope(metadata), injection);
  shelves().byOutput.set(output, injection);
  shelves().waiting.add(injection);
  return injection;
}

export function injectionThatMade(output: object): Injection | undefined {
  return shelves().byOutput.get(output);
}

export function recentInjections(): Injection[] {
  return [...shelves().waiting.recent(), ...shelves().taken.recent()];
}

export function take(injection: Injection, runId: string): void {
  injection.takenBy = runId;
  shelves().waiting.delete(injection);
  shelves().taken.add(injection);
}

/** After a failed call or a tool step, the same injection will be in the next call. */
export function giveBack(injection: Injection): void {
  // What a middleware injected was never on the shelves.
  if (injection.takenBy === undefined) return;
  injection.takenBy = undefined;
  shelves().taken.delete(injection);
  shelves().waiting.add(injection);
}
