// What a logged turn or vote is stored as.
import type { Turn } from "../../loop.js";
import { shorten } from "../../support/shorten.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { answerKey, digest, newId, questionKey, voteKey } from "../store/keys.js";
import { answerIdOf, answerIn, commentOf, isComplaint } from "../store/read-turn.js";
import type { Asking, StoredComment, TurnRecord } from "../store/records.js";

/** Enough to follow a conversation. The turn has the whole answer. */
const MAX_ANSWER = 2_000;

const THUMBS = ["thumbs_up", "thumbs_down"];

export const thumbsIn = ({ signals }: Pick<Turn, "signals">): string[] =>
  THUMBS.filter((name) => signals?.[name]);

/** The asking, and the turn that it makes if no other has its question. */
export function toRecords(turn: Turn, now: string): { asking: Asking; logged: TurnRecord } {
  const { signals = {}, tags = [], metadata = {} } = turn;
  const turn_id = newId("turn");
  const asking: Asking = {
    id: newId("ask"),
    turn_id,
    question_key: questionKey(turn.question),
    vote_key: voteKey(turn),
    ...answerIn({ ...turn, agent_response: shorten(turn.agent_response, MAX_ANSWER) }),
    ...withoutEmpty({ answer_id: answerIdOf(turn), comment: commentOf(turn) }),
    ...(turn.agent_response.length > MAX_ANSWER && { answer_digest: digest(turn.agent_response) }),
    ...(typeof metadata.run_id === "string" && { run_id: metadata.run_id }),
    tags,
    created_at: now,
  };
  // A vote's comment is kept in one place, so that the next vote can replace it.
  const { comment: _, ...uncommented } = metadata;
  const logged: TurnRecord = {
    turn_id,
    status: "pending",
    ...turn,
    signals,
    tags,
    metadata: asking.comment && thumbsIn(turn).length > 0 ? uncommented : metadata,
    ...(asking.comment && { comments: [toComment(asking, asking.comment)] }),
    count: 1,
    created_at: now,
    updated_at: now,
  };
  return { asking, logged };
}

function toComment(asking: Asking, text: string): StoredComment {
  const { id, user_id, agent_response, created_at } = asking;
  return {
    text,
    ...(thumbsIn(asking).length > 0 && { vote: isComplaint(asking) ? "down" : "up" }),
    ...withoutEmpty({ user_id }),
    created_at,
    asking_id: id,
    answer_key: answerKey(agent_response),
  };
}
