// What rides in a config's metadata, which LangChain hands down to every step and callback.
// The key is a symbol, so it stays out of traces and checkpoints.
import type { Call } from "./call.js";
import type { Injection } from "./injections.js";

const KEY = Symbol.for("agentloop-langchain.call");

export interface Carried {
  /** Set by `injector.pipe`, which sees its call end. */
  call?: Call;
  /** The caller gave no `runId`, whatever the config holds. */
  isUnnamed?: boolean;
  /** What the metadata carried before. */
  outer?: Carried;
  /** Set by the middleware around one model call. `call` is the one that its turn goes to. */
  step?: { loop: object; injection: Injection; call: Call };
}

type Metadata = Record<string | symbol, unknown>;

export function carriedIn(metadata: object | undefined): Carried | undefined {
  return (metadata as Metadata | undefined)?.[KEY] as Carried | undefined;
}

/** The call of the nearest `injector.pipe`, while it lasts. */
export function carriedCall(metadata: object | undefined): Call | undefined {
  const call = carriedIn(metadata)?.call;
  return call?.state === "open" ? call : undefined;
}

export function carry(metadata: object, carried: Carried | undefined): void {
  Reflect.set(metadata, KEY, carried);
}

/**
 * A plain sequence gives all its steps one metadata object, and makes an empty one for a call that has none.
 * A token in there tells that call from others. Metadata that holds anything is the caller's, and is left alone.
 */
export function leaveToken(metadata: object | undefined): void {
  if (metadata && Reflect.ownKeys(metadata).length === 0) carry(metadata, {});
}

/** What two steps of one call have in common. Other calls may have it too, so it narrows a choice and proves nothing. */
export function traitsOf(metadata: Metadata | undefined, parentRunId: string | undefined): unknown[] {
  const traits: unknown[] = [parentRunId, metadata?.agentloop];
  for (let carried = carriedIn(metadata); carried; carried = carried.outer) traits.push(carried);
  for (const [key, value] of Object.entries(metadata ?? {}))
    if (typeof value === "string" || typeof value === "number") traits.push(`${key}=${value}`.slice(0, 200));
  return traits.filter((trait) => trait != null);
}
