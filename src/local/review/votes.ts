// Which answer a vote is about, and how a second vote replaces the first.
import type { Signals, Turn } from "../../loop.js";
import type { FeedbackRequest } from "../../protocol/requests.js";
import { AgentLoopError } from "../../support/agent-loop-error.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { digest, questionKey, voteKey } from "../store/keys.js";
import { answerIdOf, answersOf, asTurnFields, authorOf, followsOf, memoryIdsOf } from "../store/read-turn.js";
import type { Asking } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { thumbsIn } from "./askings.js";
import type { Ledger } from "./ledger.js";
import { isAnswerOf, mergeAnswers } from "./merge.js";
import { isRenderingOf } from "./rendering.js";
import { expiryTime } from "./turns.js";

/** How far back a vote looks among the askings of its question. */
const REACH = 200;

export interface Arrival {
  turn: Turn;
  /** The signature of the link that it came by. It is then a vote even if its turn was never logged. */
  link?: string;
  /** It is a vote on the answer with its `answer_id`, or nothing. */
  isById?: boolean;
}

export interface Vote {
  /** With all that `about` knows of the answer. */
  turn: Turn;
  about?: Asking;
  ballot?: string;
  /** What holds the vote that this one replaces. */
  earlier?: Asking;
}

export const unknownAnswer = (): AgentLoopError =>
  new AgentLoopError(
    "There is no answer with this id. Log its turn with `metadata.agentloop.answer_id` in a chain, or `metadata.answer_id` in logTurn. An id lasts 30 days.",
    { code: "not_found", status: 404 },
  );

const isAnswer = ({ is_vote, created_at }: Asking): boolean =>
  !is_vote && Date.parse(created_at) >= expiryTime();

/** It needs the question, which says what to lock. The rest is read under that lock. */
export async function toVote(tables: Tables, feedback: FeedbackRequest): Promise<Arrival | undefined> {
  const { answer_id, vote, comment } = feedback;
  const about = (await tables.askings({ answer_id }, REACH)).find(isAnswer);
  const [asked] = about ? await tables.turns([about.turn_id]) : [];
  const fields = { signals: { [`thumbs_${vote}`]: true }, metadata: withoutEmpty({ answer_id, comment }) };
  return asked && { turn: { question: asked.question, agent_response: "", ...fields }, isById: true };
}

/** Undefined if this turn with a thumb is a new answer, and no vote on an earlier one. */
export async function readVote(ledger: Ledger, { turn, link, isById }: Arrival): Promise<Vote | undefined> {
  const [question_key, answer_id] = [questionKey(turn.question), answerIdOf(turn)];
  const sharingId = answer_id ? await ledger.askings({ answer_id }, REACH) : [];
  const named = sharingId.find(
    (asking) => isAnswer(asking) && asking.question_key === question_key && mayBeAbout(turn, asking),
  );
  if (named) {
    const vote = await completed(ledger, turn, named);
    const ballot = ballotOf(vote, named);
    const own = thumbsIn(named).length > 0 ? named : undefined;
    return { turn: vote, about: named, ballot, earlier: sharingId.find(isCast(ballot)) ?? own };
  }
  if (isById) return undefined;

  const exact = await ledger.askings({ question_key, vote_key: voteKey(turn) }, REACH);
  const others = await ledger.askings({ question_key }, REACH);
  const rendered = isRenderingOf(turn.agent_response);
  const about =
    votedOn(turn, exact, (asking) => isAnswerOf(asking, turn)) ??
    votedOn(turn, others, ({ agent_response }) => rendered(agent_response));
  if (!about && !link) return undefined;
  const vote = about ? await completed(ledger, turn, about) : turn;
  // Two anonymous votes cannot be told to be one person's, unless they came by one link.
  const isSigned = (turn.user_id ?? turn.session_id) !== undefined;
  const ballot = isSigned ? ballotOf(vote, about) : link && digest(link);
  return {
    turn: vote,
    about,
    ballot,
    earlier: ballot ? [...exact, ...others].find(isCast(ballot)) : undefined,
  };
}

/** By the answer's id where it has one, since a turn whose reply was lost is logged twice. */
const ballotOf = (vote: Turn, about?: Asking): string =>
  digest(
    questionKey(vote.question),
    about?.answer_id ?? about?.id ?? voteKey(vote),
    vote.user_id,
    vote.session_id,
  );

const isCast =
  (ballot: string) =>
  (asking: Asking): boolean =>
    asking.ballot === ballot;

function mayBeAbout(turn: Turn, asking: Asking): boolean {
  const agrees = (key: "user_id" | "session_id"): boolean =>
    turn[key] === undefined || asking[key] === undefined || turn[key] === asking[key];
  // A turn that says what was injected comes from a model's run, which makes it new unless the run is known.
  const isSameRun =
    memoryIdsOf(turn) === undefined ||
    (asking.run_id !== undefined && asking.run_id === turn.metadata?.run_id);
  return isSameRun && agrees("user_id") && agrees("session_id");
}

function votedOn(turn: Turn, askings: Asking[], hasAnswer: (asking: Asking) => boolean): Asking | undefined {
  const fitting = askings.filter(
    (asking) => thumbsIn(asking).length === 0 && mayBeAbout(turn, asking) && hasAnswer(asking),
  );
  return fitting.find(({ user_id }) => user_id === turn.user_id) ?? fitting[0];
}

async function completed(ledger: Ledger, vote: Turn, about: Asking): Promise<Turn> {
  const asked = await ledger.turn(about.turn_id);
  const copies = [about, vote, ...(asked ? [asked, ...answersOf(asked)] : [])].filter((copy) =>
    isAnswerOf(about, copy),
  );
  const [fullest = about] = copies.sort(
    (first, second) => second.agent_response.length - first.agent_response.length,
  );
  const known = withoutEmpty({ follows: asked && followsOf(asked), answer_id: about.answer_id });
  return {
    ...withoutEmpty({ tags: about.tags }),
    ...authorOf(about),
    ...vote,
    agent_response: fullest.agent_response,
    metadata: { ...known, ...asTurnFields(about).metadata, ...vote.metadata },
  };
}

/** Takes a vote and its comment out of its turn and the figures. An answer that was logged with it stays. */
export async function withdraw(ledger: Ledger, vote: Asking): Promise<void> {
  const thumbs = thumbsIn(vote);
  const without = (signals: Signals, others: Array<{ signals: Signals }>): Signals =>
    Object.fromEntries(
      Object.entries(signals).filter(
        ([name]) => !thumbs.includes(name) || others.some((other) => other.signals[name]),
      ),
    );
  ledger.withdraw(vote);
  if (!vote.is_vote) ledger.enter({ ...vote, signals: without(vote.signals, []), comment: undefined });

  const before = await ledger.turn(vote.turn_id);
  if (!before) return;
  const others = await ledger.thumbsOn(before.turn_id);
  const answers = answersOf(before).map((answer) => {
    if (!isAnswerOf(vote, answer)) return answer;
    return {
      ...answer,
      signals: without(
        answer.signals,
        others.filter((other) => isAnswerOf(other, answer)),
      ),
    };
  });
  ledger.put(before.turn_id, {
    ...before,
    signals: without(before.signals, [...answers, ...others]),
    answers: mergeAnswers(answers),
    comments: before.comments?.filter(({ asking_id }) => asking_id !== vote.id),
  });
}
