// A message sent with `skip` or `search: false` must not leave later as context. Its history is kept by
// others, so it is recorded in each place that we can reach.
import type { RunnableConfig } from "@langchain/core/runnables";
import { LRUCache } from "lru-cache";
import { isRecord } from "../../support/is-record.js";
import { perLoop, processWide } from "../../support/process-wide.js";
import type { CallOptions } from "../call-options.js";
import { fieldsOf } from "../read/fields.js";
import { isFromUser, roleOf, textOf } from "../read/messages.js";

/** A key of `additional_kwargs`, which message stores keep and providers ignore. `false` proves a message open. */
const LABEL = "agentloop_withheld";
const MAX_REMEMBERED = 50_000;

interface MessageHistory {
  /** Ours has `isDue`: whether a withheld call has yet to be saved. */
  addMessages: ((messages: unknown[]) => Promise<unknown>) & { isDue?: boolean };
}

/** For callers who send their history anew as plain text. Bounded by size, as `max` allocates up front. */
const fingerprints = perLoop(
  "withheld",
  () => new LRUCache<number, true>({ maxSize: MAX_REMEMBERED, sizeCalculation: () => 1 }),
);

/** The places of open messages, for checkpointed calls that are stopped. */
const opened = processWide(
  "opened",
  () => new LRUCache<string, true>({ maxSize: MAX_REMEMBERED / 5, sizeCalculation: () => 1 }),
);

export function isWithholding(call: Pick<CallOptions, "skip" | "search"> | undefined): boolean {
  return call?.skip === true || call?.search === false;
}

/** Records the user messages that end `messages`, which are those that the call brought. */
export function withhold(loop: object, messages: unknown[], config: RunnableConfig): void {
  const lastAsked = messages.findLastIndex(isFromUser);
  const lastAnswered = messages.findLastIndex(
    (message, index) => index < lastAsked && roleOf(message) === "assistant",
  );
  for (const message of messages.slice(lastAnswered + 1).filter(isFromUser)) {
    fingerprints(loop).set(fingerprintOf(message), true);
    opened().delete(placeOf(message, config));
    label(message, true);
  }
  const history = messageHistoryOf(config);
  if (history) labelWhenSaved(loop, history);
}

/** Where `RunnableWithMessageHistory` will save this call's messages. */
export function messageHistoryOf({ configurable }: RunnableConfig): MessageHistory | undefined {
  const history = configurable?.messageHistory;
  return typeof history?.addMessages === "function" ? history : undefined;
}

export function labelOn(message: unknown): boolean | undefined {
  const value = fieldsOf(fieldsOf(message).additional_kwargs)[LABEL];
  return typeof value === "boolean" ? value : undefined;
}

export function isWithheld(loop: object, message: unknown): boolean {
  return labelOn(message) ?? hasWithheldText(loop, message);
}

/** Records that a checkpointed call's messages were not withheld. A call that is stopped never saves their label. */
export function declareOpen(messages: unknown[], config: RunnableConfig): void {
  for (const message of messages) opened().set(placeOf(message, config), true);
}

export function isKnownOpen(message: unknown, config: RunnableConfig): boolean {
  return labelOn(message) === false || (opened().size > 0 && opened().has(placeOf(message, config)));
}

function placeOf(message: unknown, { configurable }: RunnableConfig): string {
  return `${fingerprintOf(`${configurable?.thread_id}`)} ${fingerprintOf(`${fieldsOf(message).id}`)} ${fingerprintOf(message)}`;
}

function hasWithheldText(loop: object, message: unknown): boolean {
  return fingerprints(loop).size > 0 && fingerprints(loop).get(fingerprintOf(message)) === true;
}

/** Plain objects are left alone: their owner may pass them to an API that refuses unknown keys. */
export function label(message: unknown, isWithheld: boolean): void {
  if (!isRecord(message) || !isRecord(message.lc_kwargs) || labelOn(message)) return;
  const labelled = { ...(message.additional_kwargs as object), [LABEL]: isWithheld };
  // Checkpointers serialise from `lc_kwargs`. `Reflect.set` does not throw on a frozen message.
  for (const holder of [message, message.lc_kwargs]) Reflect.set(holder, "additional_kwargs", labelled);
}

/** `RunnableWithMessageHistory` makes the message that it saves after the chain has ended, and has no hook for it. */
function labelWhenSaved(loop: object, history: MessageHistory): void {
  if (history.addMessages.isDue !== undefined) {
    history.addMessages.isDue = true;
    return;
  }
  const save = history.addMessages.bind(history);
  const addMessages = (messages: unknown[]): Promise<unknown> => {
    // Being next covers a question that was reworded before we saw it, and the text covers calls that overlap.
    for (const message of messages.filter(isFromUser))
      if (addMessages.isDue || hasWithheldText(loop, message)) label(message, true);
    addMessages.isDue = false;
    return save(messages);
  };
  addMessages.isDue = true;
  Reflect.defineProperty(history, "addMessages", { value: addMessages, configurable: true, writable: true });
}

/** FNV-1a, so that the text itself is not kept. A collision only costs a follow-up its context. */
function fingerprintOf(message: unknown): number {
  const text = textOf(message).trim();
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash;
}
