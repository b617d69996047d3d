// How a merged turn is taken apart again.
import { limitTags } from "../../protocol/requests.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { digest } from "../store/keys.js";
import { answerIn, answersOf, asTurnFields, followsOf } from "../store/read-turn.js";
import type { Answer, Asking, StoredComment, TurnRecord } from "../store/records.js";
import { addSignals, isAnswerOf, mergeAnswers } from "./merge.js";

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
  const wholeByDigest = new Map<string | undefined, string>(
    [turn, ...answersOf(turn)].map(({ agent_response }) => [digest(agent_response), agent_response]),
  );
  // A listed answer's signals may include those of other askings, so where its own are known they count instead.
  const asked = askings.map((asking) => {
    const agent_response =
      wholeByDigest.get(asking.answer_digest) ??
      (listed.find((answer) => isAnswerOf(asking, answer)) ?? asking).agent_response;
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
