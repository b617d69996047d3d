// How a merged turn is taken apart again.
import { limitTags } from "../../protocol/requests.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { newId } from "../store/keys.js";
import { answerIn, answersOf, asTurnFields, followsOf, isComplaint } from "../store/read-turn.js";
import type { Answer, Asking, StoredComment, TurnRecord } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { addSignals, isAnswerOf, isSameAnswer, mergeAnswers } from "./merge.js";

/** How many of a merged turn's latest askings it is rebuilt from. */
export const MAX_ASKINGS = 1_000;

interface Part {
  /** Oldest first. */
  askings: Asking[];
  hasAnswer(answer: Answer): boolean;
  hasComment(comment: StoredComment): boolean;
}

/** The turn as these askings alone would have made it, but for its count. Undefined if that leaves no answer. */
export function partOf(turn: TurnRecord, { askings, hasAnswer, hasComment }: Part): TurnRecord | undefined {
  const listed = answersOf(turn).filter(hasAnswer);
  // A listed answer's signals may include those of other askings, so where its own are known they count instead.
  const asked = askings.map((asking) => {
    const { agent_response } = listed.find((answer) => isAnswerOf(asking, answer)) ?? asking;
    return answerIn({ question: turn.question, ...asTurnFields(asking), agent_response });
  });
  const unasked = listed.filter((answer) => !askings.some((asking) => isAnswerOf(asking, answer)));
  const answers = mergeAnswers([...unasked, ...asked]);
  const [first] = answers;
  if (!first) return undefined;

  const summary = {
    answers,
    signals: [...answers, ...askings].map(({ signals }) => signals).reduce(addSignals),
    tags: limitTags([...new Set(askings.flatMap(({ tags }) => tags))]),
    comments: turn.comments?.filter(hasComment),
  };
  if (hasAnswer(answerIn(turn)))
    return { ...turn, ...summary, ...(askings.length === 0 && { tags: turn.tags }) };
  const { user_id: _, session_id: __, ...kept } = turn;
  const front = asTurnFields(first);
  return {
    ...kept,
    ...front,
    ...summary,
    metadata: { ...withoutEmpty({ follows: followsOf(turn) }), ...front.metadata },
  };
}

/** Moves the answers that drew a complaint, except the approved one, into a pending turn. An undo joins them again. */
export async function requeueOtherComplaints(tables: Tables, approvedId: string): Promise<void> {
  const [before] = (await tables.turns([approvedId])) as [TurnRecord];
  const isOther = (answer: Answer): boolean => !isSameAnswer(answer.agent_response, before.agent_response);
  const doubted = answersOf(before).filter((answer) => isComplaint(answer) && isOther(answer));
  if (doubted.length === 0) return;
  const askings = (await tables.askings({ turn_id: approvedId }, MAX_ASKINGS)).reverse();
  const moved = askings.filter((asking) => doubted.some((answer) => isAnswerOf(asking, answer)));
  const ids = moved.map(({ id }) => id);
  const half = (isMoved: boolean): TurnRecord =>
    partOf(before, {
      askings: askings.filter(({ id }) => ids.includes(id) === isMoved),
      hasAnswer: (answer) =>
        doubted.some((one) => isSameAnswer(one.agent_response, answer.agent_response)) === isMoved,
      hasComment: ({ asking_id }) => ids.includes(asking_id) === isMoved,
    }) ?? before;

  const count = Math.max(1, moved.filter(({ is_vote }) => !is_vote).length);
  const { logged_at: updated_at = before.updated_at, ...rest } = half(true);
  const queued: TurnRecord = { ...rest, turn_id: newId("turn"), status: "pending", count, updated_at };
  await tables.moveAskings(approvedId, queued.turn_id, ids);
  await tables.putTurns([
    { before, after: { ...half(false), count: Math.max(1, before.count - count) } },
    { after: queued },
  ]);
}
