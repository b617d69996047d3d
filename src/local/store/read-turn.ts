// Any client may fill in a turn's metadata, so what the review rules take from it is checked and bounded here.
import type { Turn } from "../../loop.js";
import { LIMITS } from "../../protocol/limits.js";
import { shorten } from "../../support/shorten.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { isId } from "./errors.js";
import type { Answer, PendingTurn } from "./records.js";

const MAX_FOLLOWS = 5;
const MAX_FOLLOWED_TEXT = 1_000;
/** A chain may have several injectors. */
const MAX_MEMORY_IDS = 3 * LIMITS.memories;

/** The earlier questions that a follow-up leans on, oldest first. */
export function followsOf({ metadata }: Turn): string[] {
  return [metadata?.follows]
    .flat()
    .filter((text): text is string => typeof text === "string" && text.trim() !== "")
    .slice(-MAX_FOLLOWS)
    .map((text) => shorten(text, MAX_FOLLOWED_TEXT));
}

/** The question as it is searched: a follow-up stands after its earlier questions, one on each line. */
export const searchedText = (turn: Turn): string => [...followsOf(turn), turn.question].join("\n");

/** Undefined when the client did not say what it injected. */
export function memoryIdsOf({ metadata }: Turn): string[] | undefined {
  const ids = metadata?.memory_ids;
  return Array.isArray(ids) ? [...new Set(ids.filter(isId))].slice(0, MAX_MEMORY_IDS) : undefined;
}

export function answerIn(turn: Turn): Answer {
  const { agent_response, user_id, session_id, signals = {} } = turn;
  const memory_ids = memoryIdsOf(turn);
  return {
    agent_response,
    ...withoutEmpty({ user_id, session_id }),
    signals,
    ...(memory_ids && { memory_ids }),
  };
}

export const answersOf = (turn: PendingTurn): Answer[] => turn.answers ?? [answerIn(turn)];

export const isComplaint = ({ signals }: Pick<Turn, "signals">): boolean => Boolean(signals?.thumbs_down);

export const hadMemory = ({ memory_ids = [] }: Answer): boolean => memory_ids.length > 0;
