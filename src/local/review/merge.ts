// How two turns with the same question become one.
import type { Signals } from "../../loop.js";
import { limitSignals, limitTags } from "../../protocol/requests.js";
import { endsOf, isShortenedFrom, shorten } from "../../support/shorten.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { digest } from "../store/keys.js";
import { answersOf, hadMemory, isComplaint } from "../store/read-turn.js";
import type { Answer, Asking, TurnRecord } from "../store/records.js";
import { strengthOf } from "../store/turn-columns.js";

const MAX_ANSWERS = 10;
const MAX_COMMENTS = 100;
/** The list is written again with each repeat. The turn's own answer is kept whole. */
const MAX_LISTED_ANSWER = 16_000;

/** A correction goes to the turn's user, so another's answer never takes the place of theirs, or of a judged one. */
export function merge(first: TurnRecord, repeat: TurnRecord): TurnRecord {
  const isOpen = first.status === "pending" && repeat.user_id === first.user_id;
  const { logged_at: _, ...front } = isOpen && saysMore(repeat, first) ? repeat : first;
  const comments = [...(repeat.comments ?? []), ...(first.comments ?? [])]
    .sort((newer, older) => (newer.asking_id > older.asking_id ? -1 : 1))
    .slice(0, MAX_COMMENTS);
  return {
    ...front,
    turn_id: first.turn_id,
    status: first.status,
    question: first.question,
    signals: addSignals(first.signals, repeat.signals),
    tags: limitTags([...new Set([...first.tags, ...repeat.tags])]),
    count: first.count + repeat.count,
    answers: mergeAnswers([...answersOf(first), ...answersOf(repeat)]),
    ...withoutEmpty({ comments }),
    created_at: first.created_at,
    updated_at: repeat.updated_at,
  };
}

/** A signal that has fired stays fired. */
export function addSignals(first: Signals, later: Signals): Signals {
  const fired = Object.entries(first).filter(([name, value]) => value && !later[name]);
  return limitSignals({ ...first, ...later, ...Object.fromEntries(fired) });
}

/** One entry for each different answer, under the name of whoever had most to say of it. */
export function mergeAnswers(answers: Answer[]): Answer[] {
  const listed: Answer[] = [];
  for (const given of answers) {
    const index = listed.findIndex((known) => isSameAnswer(given.agent_response, known.agent_response));
    const known = listed[index];
    if (!known) {
      listed.push({ ...given, agent_response: shorten(given.agent_response, MAX_LISTED_ANSWER) });
      continue;
    }
    const speaker = weightOf(given) > weightOf(known) ? { memory_ids: known.memory_ids, ...given } : known;
    listed[index] = {
      ...speaker,
      agent_response: known.agent_response,
      signals: addSignals(known.signals, given.signals),
    };
  }
  const byWeight = (first: Answer, second: Answer): number =>
    Number(isComplaint(second)) - Number(isComplaint(first)) || weightOf(second) - weightOf(first);
  return listed.sort(byWeight).slice(0, MAX_ANSWERS);
}

/** Of two answers with equal signals, the one that was given in spite of a correction says more. */
const weightOf = (answer: Answer): number => strengthOf(answer.signals) + (hadMemory(answer) ? 0.5 : 0);

/** Either may have been shortened: by a feedback link, or for the list. */
function isSameAnswer(first: string, second: string): boolean {
  return first === second || isShortenedFrom(first, second) || isShortenedFrom(second, first);
}

/** An asking keeps only the two ends of a long answer, and the other copy may have lost its middle too. */
export function isAnswerOf(asking: Asking, { agent_response }: Pick<Answer, "agent_response">): boolean {
  const [own, other] = [endsOf(asking.agent_response), endsOf(agent_response)];
  if (!other && asking.answer_digest) return asking.answer_digest === digest(agent_response);
  if (isSameAnswer(asking.agent_response, agent_response)) return true;
  if (!own || own.length !== other?.length) return false;
  const [short, long] = own.head.length < other.head.length ? [own, other] : [other, own];
  return long.head.startsWith(short.head) && long.tail.endsWith(short.tail);
}

/** A reviewer should see the answer that drew the complaint, or that was given in spite of a new correction. */
function saysMore(repeat: TurnRecord, first: TurnRecord): boolean {
  const gain = strengthOf(repeat.signals) - strengthOf(first.signals);
  const ids = ({ metadata }: TurnRecord): string => JSON.stringify(metadata.memory_ids ?? []);
  if (gain >= 0 && ids(repeat) !== "[]" && ids(repeat) !== ids(first)) return true;
  return gain > 0 && !isSameAnswer(repeat.agent_response, first.agent_response);
}
