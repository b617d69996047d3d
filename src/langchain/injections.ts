// LangChain gives a model's callbacks no link to the step that ran before, so injections are kept here.
import { LRUCache } from "lru-cache";
import type { Memory } from "../loop.js";
import { processWide } from "../shared/process-wide.js";
import type { CallOptions } from "./call-options.js";

export interface Injection {
  question: string;
  /** The text that was put in the output field. */
  block: string;
  memories: Memory[];
  call: Pick<CallOptions, "user_id" | "session_id" | "thread_id">;
  madeAt: number;
  /** The model run that was last matched with it. */
  takenBy?: string;
}

/** Metadata key of the injections made in one call of a chain. Being a symbol, it stays out of traces. */
const scopeKey = Symbol.for("agentloop-langchain.injections");
const MAX_LINKED = 100;
const MAX_CHARACTERS = 4_000_000;

function createShelf(maxEntries: number): LRUCache<Injection, true> {
  return new LRUCache({
    maxSize: MAX_CHARACTERS,
    sizeCalculation: (_, { question, block }) =>
      Math.max(question.length + 2 * block.length, MAX_CHARACTERS / maxEntries),
    ttl: 10 * 60_000,
    // Any other resolution starts a timer.
    ttlResolution: 0,
  });
}

const shelves = processWide("injections", () => ({
  waiting: createShelf(2_000),
  taken: createShelf(100),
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
): void {
  const { user_id, session_id, thread_id } = made.call;
  const injection = { ...made, call: { user_id, session_id, thread_id }, madeAt: performance.now() };
  link(injectionsInScope(metadata), injection);
  shelves().byOutput.set(output, injection);
  shelves().waiting.set(injection, true);
}

export function injectionThatMade(output: object): Injection | undefined {
  return shelves().byOutput.get(output);
}

export function recentInjections(): Injection[] {
  const { waiting, taken } = shelves();
  return waiting.size + taken.size === 0 ? [] : [...waiting.keys(), ...taken.keys()];
}

export function take(injection: Injection, runId: string): void {
  injection.takenBy = runId;
  shelves().waiting.delete(injection);
  shelves().taken.set(injection, true);
}

/** After a failed call or a tool step, the same injection will be in the next call. */
export function giveBack(injection: Injection): void {
  injection.takenBy = undefined;
  shelves().taken.delete(injection);
  shelves().waiting.set(injection, true);
}
