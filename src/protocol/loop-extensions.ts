// What our own loops offer beyond the two methods of `Loop`. Each part is optional and keyed by a
// symbol, so any other loop ignores it and it never reaches the wire.
import type { TurnReply } from "../loop.js";
import { perLoop } from "../support/process-wide.js";
import type { ErrorHandler } from "../support/reporter.js";
import type { Mask } from "./requests.js";

const callerHandler = Symbol.for("agentloop-langchain.onError");
const handedOver = Symbol.for("agentloop-langchain.handedOver");
const laterReply = Symbol.for("agentloop-langchain.laterReply");
const ownDeadline = Symbol.for("agentloop-langchain.ownDeadline");
const ownMask = Symbol.for("agentloop-langchain.mask");

type Extended<Value> = Record<symbol, Value | undefined>;

const extend = <Target extends object>(target: Target, key: symbol, value: unknown): Target =>
  Object.defineProperty(target, key, { value });

/** Lets a loop that swallows a failure still tell the `onError` of the part that called it. */
export function withCallerHandler<Options extends object>(options: Options, onError?: ErrorHandler): Options {
  return onError ? extend(options, callerHandler, onError) : options;
}

export function callerHandlerOf(options: object | undefined): ErrorHandler | undefined {
  return (options as Extended<ErrorHandler> | undefined)?.[callerHandler];
}

/** Declares that nobody will change a turn's options, so that the loop may read them after the answer has gone. */
export function handOver<Options extends object>(options: Options): Options {
  return extend(options, handedOver, true);
}

export function isHandedOver(options: object | undefined): boolean {
  return (options as Extended<true> | undefined)?.[handedOver] === true;
}

/** The `{}` of a queued turn. `reply` resolves once the turn is delivered or dropped. */
export function queuedReply(reply: Promise<TurnReply>): TurnReply {
  return extend({}, laterReply, reply);
}

export function laterReplyOf(reply: TurnReply): Promise<TurnReply> | undefined {
  return (reply as Extended<Promise<TurnReply>>)[laterReply];
}

/** Declares that the loop's searches end by a deadline that its user chose. */
export function declareOwnDeadline(loop: object): void {
  extend(loop, ownDeadline, true);
}

export function hasOwnDeadline(loop: object): boolean {
  return ownDeadline in loop;
}

/** Lets a part mask a text before it cuts it, since a cut could split what the mask would have caught. */
export function offerMask(loop: object, mask: Mask): void {
  extend(loop, ownMask, mask);
}

export function maskOf(loop: object): Mask | undefined {
  return (loop as Extended<Mask>)[ownMask];
}

/** Turns still waiting for an async `detectSignals`, which a loop's `flush` and `close` must cover. */
export const turnsInPreparation = perLoop("preparing", () => new Set<Promise<unknown>>());
