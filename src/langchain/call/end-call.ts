// One question gives one turn. When a call ends, its replies are sorted by question, and the answer to each is logged.
import { isRecord } from "../../support/is-record.js";
import { unref } from "../../support/unref.js";
import { type Call, distinct, type Ending } from "./call.js";
import { chainAnswer } from "./chain-answer.js";
import { graphAnswer } from "./graph-answer.js";
import type { Exchange, Reply } from "./reply.js";

const MAX_REPLIES = 100;
/** A stream that is left early never reports its end. */
const PATIENCE_MS = 60_000;

export function addReply(call: Call | undefined, reply: Reply): void {
  if (call?.state !== "open") {
    const isAfterTheAnswer = call?.state === "logged" && !call.isShared && !reply.isInformed;
    if (reply.isAnswer && !reply.hasMiddleware && !isAfterTheAnswer) reply.logger.log(reply.exchange);
    return;
  }
  if (call.replies.push(reply) > MAX_REPLIES) {
    const oldest = call.replies.shift() as Reply;
    // A long job loses no turn to the bound.
    if (!call.asked && (call.graph === undefined || oldest.isInformed)) addReply(undefined, oldest);
  }
  if (call.graph === undefined && reply.isAnswer) waitForEnd(call, reply);
}

/** It never throws. */
export function endCall(call: Call, ending: Ending): void {
  const logger = call.replies[0]?.logger;
  try {
    if (call.state === "open") logTurns(call, ending);
  } catch (error) {
    logger?.report("turn_dropped", "A call could not be read, so its turn may be missing.", error);
  }
}

function logTurns(call: Call, ending: Ending): void {
  const { outer, replies, isPart } = call;
  call.stopWaiting?.();
  call.state = "ended";
  call.replies = [];
  if (isPart) outer?.evidence.add(call.evidence);

  for (const ofLoop of groupBy(replies, ({ logger }) => logger.loop)) {
    const questions = byQuestion(call, ofLoop);
    for (const group of questions) {
      const turn = turnOf(call, group, questions.length === 1 && !call.isShared, ending);
      if (!turn) continue;
      call.state = "logged";
      addReply(isPart ? outer : undefined, { ...turn, part: call, isStep: call.isStep });
    }
  }
}

function waitForEnd(call: Call, { logger, isInformed }: Reply): void {
  call.stopWaiting?.();
  const giveUp = (): void => endCall(call, undefined);
  const isAnswered = (): boolean => call.replies.some((reply) => reply.isInformed);
  const timer = unref(setTimeout(() => (call.unanswered === 0 || isAnswered()) && giveUp(), PATIENCE_MS));
  // A flush also meets calls that are still going, so it takes only what is sure to be an answer.
  const onFlush = (): unknown => call.unanswered === 0 && giveUp();
  if (isInformed || isAnswered()) logger.beforeFlush.add(onFlush);
  call.stopWaiting = () => {
    clearTimeout(timer);
    logger.beforeFlush.delete(onFlush);
  };
}

/** A call is one question, unless it serves several users, or was asked no one question and worked on several. */
function byQuestion(call: Call, replies: Reply[]): Reply[][] {
  const userOf = ({ exchange: { options } }: Reply): unknown => options.user_id ?? options.search_user_id;
  const isOne = call.question !== undefined || (call.graph !== undefined && call.asked && !call.isShared);
  const subjectOf = (reply: Reply): unknown => {
    if (isOne) return userOf(reply);
    if (reply.part && !reply.isStep) return reply;
    return reply.injection && `${userOf(reply)}\n${reply.injection.question}`;
  };
  const subjects = groupBy(
    replies.filter((reply) => subjectOf(reply) !== undefined),
    subjectOf,
  );
  if (subjects.length > 1) return subjects;
  const isFixed = call.graph !== undefined || subjects.length === 1 || replies.every(({ isStep }) => isStep);
  return isOne || (isFixed && !call.isShared) ? [replies] : replies.map((reply) => [reply]);
}

/** `isWhole` when these are all the replies, so that what the call knows is about them. */
function turnOf(call: Call, replies: Reply[], isWhole: boolean, ending: Ending): Reply | undefined {
  const last = replies.at(-1) as Reply;
  const source =
    replies.findLast(({ isInformed }) => isInformed) ?? replies.findLast(({ injection }) => injection);
  const isGraph = isWhole && call.graph !== undefined;
  const state = ending && (isRecord(ending.output) ? ending.output : {});
  const answered = isGraph
    ? graphAnswer({ replies, state, isPaused: call.isPaused, asked: call.asked })
    : chainAnswer({ replies, ending, isCutShort: isWhole && call.unanswered > 0 })?.exchange;
  if (!answered) return undefined;

  const memories = answered.memories.length > 0 ? answered.memories : (source?.exchange.memories ?? []);
  const exchange: Exchange = {
    ...answered,
    question: (isWhole ? questionOf(call, source, replies) : source?.exchange.question) ?? answered.question,
    follows: answered.follows ?? source?.exchange.follows,
    memories: distinct([...memories, ...(isWhole ? call.memories : [])]),
    ...(isWhole && { evidence: call.evidence, details: { ...answered.details, answer_id: call.id } }),
  };
  return {
    ...(source ?? last),
    exchange,
    isAnswer: true,
    hasMiddleware: replies.some(({ hasMiddleware }) => hasMiddleware),
  };
}

function questionOf(call: Call, source: Reply | undefined, [first]: Reply[]): string | undefined {
  const injection = source?.injection;
  // After an injector, the input may be a rewritten question or a rendered prompt.
  const cameFirst = call.graph === undefined ? (call.heardAt ?? Infinity) : call.startedAt;
  if (injection && injection.madeAt < cameFirst) return source.exchange.question;
  return call.question ?? (source ?? first)?.exchange.question;
}

function groupBy<Item>(items: Item[], keyOf: (item: Item) => unknown): Item[][] {
  const groups = new Map<unknown, Item[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups.values()];
}
