import type { Turn } from "../../loop.js";
import { shorten } from "../../support/shorten.js";
import { newId, voteKey } from "../store/keys.js";
import { answerIn, memoryIdsOf } from "../store/read-turn.js";
import type { Asking } from "../store/records.js";

/** Enough to follow a conversation. The turn has the whole answer. */
const MAX_ANSWER = 2_000;

const VOTES = ["thumbs_up", "thumbs_down"];

export function toAsking(turn: Turn, turn_id: string, created_at: string): Asking {
  const run_id = turn.metadata?.run_id;
  return {
    id: newId("ask"),
    turn_id,
    vote_key: voteKey(turn),
    ...answerIn({ ...turn, agent_response: shorten(turn.agent_response, MAX_ANSWER) }),
    ...(typeof run_id === "string" && { run_id }),
    tags: turn.tags ?? [],
    created_at,
  };
}

export const votesIn = ({ signals }: Pick<Turn, "signals">): string[] =>
  VOTES.filter((name) => signals?.[name]);

/** The asking that a turn with a thumb is a vote on, if it is one and not a new answer. `askings` share its vote key. */
export function votedOn(turn: Turn, askings: Asking[]): Asking | undefined {
  const agrees = (asking: Asking, key: "user_id" | "session_id"): boolean =>
    turn[key] === undefined || asking[key] === undefined || turn[key] === asking[key];
  // A turn that says what was injected comes from a model's run, which makes it new unless the run is known.
  const isSameRun = ({ run_id }: Asking): boolean =>
    memoryIdsOf(turn) === undefined || (run_id !== undefined && run_id === turn.metadata?.run_id);
  const fitting = askings.filter(
    (asking) =>
      votesIn(asking).length === 0 &&
      isSameRun(asking) &&
      agrees(asking, "user_id") &&
      agrees(asking, "session_id"),
  );
  return fitting.find(({ user_id }) => user_id === turn.user_id) ?? fitting[0];
}

/** The same person has cast this vote before. Of an anonymous one, that cannot be told. */
export function isRepeatedVote(turn: Turn, askings: Asking[]): boolean {
  const latest = askings.find(
    ({ user_id, session_id }) => user_id === turn.user_id && session_id === turn.session_id,
  );
  const isKnown = turn.user_id !== undefined || turn.session_id !== undefined;
  return isKnown && latest?.is_vote === true && votesIn(latest).join() === votesIn(turn).join();
}
