// Which answer the user got from a run of a graph: a list of cases, of which the first that fits is taken.
import { type Asked, isAskedAt, roleOf, textOf } from "../read/messages.js";
import { type ModelReply, readReply, toJsonText } from "../read/read-reply.js";
import type { Exchange, Reply } from "./reply.js";

export const ANSWER_KEYS: string[] = ["answer", "output", "response", "generation"];

interface GraphRun {
  replies: Reply[];
  /** Undefined when the run failed or was abandoned. */
  state: Record<string, unknown> | undefined;
  isPaused: boolean;
  asked: Asked | undefined;
}

interface Outcome {
  /** The model calls that did more than ask for tools. */
  answers: Reply[];
  last: Reply;
  /** The call to credit with an answer that is in no model's own words. */
  author: Exchange;
  /** The state's messages since the question. */
  messages: unknown[];
  /** The state's last message, if it is an assistant's and asks for no tool. */
  closing: ModelReply | undefined;
  /** The texts under the state's answer keys. */
  stored: string[];
  structuredResponse: unknown;
  askedByMessage: boolean;
}

type Case = (outcome: Outcome) => Exchange | undefined;

const IF_ENDED: Case[] = [
  workersReply,
  replyInMessages,
  replyUnderKey,
  structuredOutput,
  cannedMessage,
  textUnderKey,
  lastReply,
  toolResult,
];
const IF_PAUSED: Case[] = [replyInMessages, replyUnderKey, draft];
const IF_FAILED: Case[] = [draft];

export function graphAnswer(run: GraphRun): Exchange | undefined {
  const last = run.replies.at(-1);
  if (!last) return undefined;
  const outcome = readOutcome(run, last);
  const cases = run.isPaused ? IF_PAUSED : IF_ENDED;
  for (const tryCase of run.state ? cases : IF_FAILED) {
    const exchange = tryCase(outcome);
    if (exchange) return exchange;
  }
  return undefined;
}

/** A supervisor had nothing to add, so the user got the last thing that a worker said. */
function workersReply({ answers, closing, messages, last }: Outcome): Exchange | undefined {
  if (closing?.text.trim() !== "") return undefined;
  const said = messages
    .filter((message) => roleOf(message) === "assistant")
    .map((message) => readReply(message))
    .findLast(({ text, toolCalls }) => text.trim() !== "" && toolCalls.length === 0);
  if (!said) return undefined;
  const spoken = answers.findLast((one) => one.said.text === said.text);
  return spoken?.exchange ?? { ...last.exchange, answer: said.text, signals: said.signals };
}

/** A model's reply ends the conversation, perhaps rewritten on the way. */
function replyInMessages({ answers, closing }: Outcome): Exchange | undefined {
  if (!closing) return undefined;
  const spoken = answers.findLast(
    ({ said }) => (closing.id && said.id === closing.id) || said.text === closing.text,
  );
  return spoken && { ...spoken.exchange, answer: closing.text || spoken.exchange.answer };
}

/** A model's reply is kept under an answer key. */
function replyUnderKey({ answers, stored }: Outcome): Exchange | undefined {
  return answers.findLast(({ exchange }) => stored.includes(exchange.answer))?.exchange;
}

/** An agent gave its answer as a tool call, and LangChain added a message of its own. */
function structuredOutput({ closing, last, structuredResponse }: Outcome): Exchange | undefined {
  const isStructured = closing && last.said.toolCalls.length > 0 && structuredResponse !== undefined;
  return isStructured ? { ...last.exchange, answer: toJsonText(structuredResponse) } : undefined;
}

/** A node answered with a message that no model wrote. */
function cannedMessage({ closing, askedByMessage, author }: Outcome): Exchange | undefined {
  return closing && askedByMessage ? { ...author, answer: closing.text } : undefined;
}

/** An answer key holds other text, such as a field parsed from a reply. */
function textUnderKey({ stored: [answer], author }: Outcome): Exchange | undefined {
  return answer === undefined ? undefined : { ...author, answer };
}

/** The state shows no answer, but the last model call gave one. */
function lastReply({ last, author }: Outcome): Exchange | undefined {
  return last.isAnswer ? author : undefined;
}

/** A `returnDirect` tool ended the run. */
function toolResult({ last, messages }: Outcome): Exchange | undefined {
  const lastMessage = messages.at(-1);
  return roleOf(lastMessage) === "tool" ? { ...last.exchange, answer: textOf(lastMessage) } : undefined;
}

/** In a run that did not reach its end, only memories in its prompt tell an answer from a router's verdict. */
function draft({ last }: Outcome): Exchange | undefined {
  return last.isAnswer && last.isInformed ? last.exchange : undefined;
}

function readOutcome({ replies, state = {}, asked }: GraphRun, last: Reply): Outcome {
  const answers = replies.filter(({ isAnswer }) => isAnswer);
  const all: unknown[] = Array.isArray(state.messages) ? state.messages : [];
  const lastMessage = all.at(-1);
  const final = readReply(lastMessage);
  return {
    answers,
    last,
    author: (
      answers.findLast(({ isInformed }) => isInformed) ??
      answers.findLast(({ injection }) => injection) ??
      last
    ).exchange,
    messages: all.slice(all.findLastIndex(isAskedAt) + 1),
    closing: roleOf(lastMessage) === "assistant" && final.toolCalls.length === 0 ? final : undefined,
    stored: ANSWER_KEYS.map((key) => state[key]).filter(
      (value): value is string => typeof value === "string" && value !== "",
    ),
    structuredResponse: state.structuredResponse,
    askedByMessage: asked?.isMessage === true,
  };
}
