// What rides in a config's metadata, which LangChain hands down to every step and callback.
// The key is a symbol, so it stays out of traces and checkpoints.
import type { Call } from "./call.js";
import type { Injection } from "./injection.js";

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
