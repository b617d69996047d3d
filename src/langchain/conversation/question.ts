// Which of the messages are the user's question. It may have come in several: a question, and then an order number.
import type { RunnableConfig } from "@langchain/core/runnables";
import { isRecord } from "../../support/is-record.js";
import { inputMessages, mayHaveSavedMessages } from "../graph-config.js";
import { type Asked, isAskedAt, isFromUser, questionIn, roleOf, textOf } from "../read/messages.js";
import { isWithheld } from "./withheld.js";

const QUESTION_KEY = /^(user_?)?(question|input|query|message)$/i;

export interface Question {
  text: string;
  /** The messages that it is made of. */
  messages: unknown[];
  before: unknown[];
}

/** The user's last message, and those right before it that were not withheld. Undefined if there is none. */
export function latestQuestion(
  loop: object,
  messages: unknown[],
  cameWithIt: (message: unknown) => boolean = () => true,
): Question | undefined {
  const last = messages.findLastIndex(isAskedAt);
  if (last === -1) return undefined;
  const joins = (message: unknown): boolean =>
    isFromUser(message) && !isWithheld(loop, message) && cameWithIt(message);
  let first = last;
  while (first > 0 && joins(messages[first - 1])) first -= 1;
  const own = messages.slice(first, last + 1);
  return { text: joinTexts(own), messages: own, before: messages.slice(0, first) };
}

/** The same in a graph, whose saved messages may end in the question of an earlier call that was stopped. */
export async function questionOfCall(
  loop: object,
  messages: unknown[],
  config: RunnableConfig,
): Promise<Question | undefined> {
  const whole = latestQuestion(loop, messages);
  if (!whole || whole.messages.length === 1 || !mayHaveSavedMessages(config)) return whole;
  // Without the call's input, the last message alone is the question, and the others are its context.
  const brought = (await inputMessages(config).catch(() => [])).map(textOf);
  const isThisCall = brought.at(-1) === textOf(whole.messages.at(-1));
  return latestQuestion(loop, messages, (message) => isThisCall && brought.includes(textOf(message)));
}

export function joinTexts(messages: unknown[]): string {
  return [...new Set(messages.map(textOf))].filter((text) => text.trim() !== "").join("\n");
}

/** The question in an input object. Messages that end in an answer are history, and hold none. */
export function askedIn(loop: object, input: unknown): Asked | undefined {
  if (!isRecord(input)) return undefined;
  const { messages } = input;
  const isHistory = Array.isArray(messages) && roleOf(messages.at(-1)) === "assistant";
  // A list of texts may be a list of questions.
  const isOne = (value: unknown): boolean =>
    !Array.isArray(value) || (typeof value.at(-1) !== "string" && isFromUser(value.at(-1)));
  const names = Object.keys(input).filter((key) => QUESTION_KEY.test(key) && isOne(input[key]));
  for (const key of isHistory ? names : ["messages", ...names]) {
    const value = input[key];
    const text = isConversation(value) ? latestQuestion(loop, value)?.text : questionIn(value);
    if (text?.trim()) return { text, isMessage: key === "messages" };
  }
  return undefined;
}

/** A list may also be one message as a pair, or the blocks of one. */
export function isConversation(value: unknown): value is unknown[] {
  return Array.isArray(value) && roleOf(value) === undefined && value.some(isFromUser);
}
