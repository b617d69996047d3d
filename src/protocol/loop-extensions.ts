// What our own loops and parts tell each other beyond the two methods of `Loop`. It is optional and kept under
// one symbol, so any other loop ignores it and it never reaches the wire.
import type { TurnReply } from "../loop.js";
import { perLoop } from "../support/process-wide.js";
import type { ErrorHandler } from "../support/reporter.js";
import type { Mask } from "./requests.js";

const KEY = Symbol.for("agentloop-langchain.extension");

/** What a part says in the options of a search or a turn. */
interface Caller {
  /** Lets a loop that swallows a failure still tell the part that called it. */
  onError?: ErrorHandler;
  /** Nobody will change these options, so the loop may read them after the answer has gone. */
  isHandedOver?: boolean;
}

/** What our client says of itself. Its searches end by a deadline that its user chose. */
interface Client {
  /** Lets a part mask a text before it cuts it, since a cut could split what the mask would have caught. */
  mask: Mask | undefined;
}

const extend = <Target extends object>(target: Target, value: unknown): Target =>
  Object.defineProperty(target, KEY, { value });

const extensionOf = <Value>(holder: object | undefined): Value | undefined =>
  (holder as { [KEY]?: Value } | undefined)?.[KEY];

export const withCaller: <Options extends object>(options: Options, caller: Caller) => Options = extend;
export const callerOf: (options: object | undefined) => Caller | undefined = extensionOf;

export const declareClient: (loop: object, client: Client) => void = extend;
export const clientOf: (loop: object) => Client | undefined = extensionOf;

/** The `{}` of a queued turn. `reply` resolves once the turn is delivered or dropped. */
export const queuedReply = (reply: Promise<TurnReply>): TurnReply => extend({}, reply);
export const laterReplyOf: (reply: TurnReply) => Promise<TurnReply> | undefined = extensionOf;

/** Turns still waiting for an async `detectSignals`, which a loop's `flush`, `close` and `feedback` must cover. */
export const turnsInPreparation = perLoop("preparing", () => new Set<Promise<unknown>>());
