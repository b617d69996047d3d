// Any client may fill in a turn's metadata, so what the review rules take from it is checked and bounded here.
import type { Turn } from "../../loop.js";
import { LIMITS } from "../../protocol/limits.js";
import { isRecord } from "../../support/is-record.js";
import { shorten } from "../../support/shorten.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { isId } from "./errors.js";
import type { Answer, Author, Evidence, PendingTurn } from "./records.js";

const MAX_FOLLOWS = 5;
const MAX_FOLLOWED_TEXT = 1_000;
/** A chain may have several injectors. */
const MAX_MEMORY_IDS = 3 * LIMITS.memories;
const MAX_EVIDENCE_TEXT = 2_000;
/** For each of the two lists, as JSON. A turn's answers are written again with each repeat. */
const MAX_EVIDENCE = 16_000;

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

export function answerIdOf({ metadata }: Turn): string | undefined {
  const id = metadata?.answer_id;
  const text = typeof id === "string" || typeof id === "number" ? String(id) : "";
  return text !== "" && text.length <= LIMITS.id ? text : undefined;
}

export function commentOf({ metadata }: Turn): string | undefined {
  const text = typeof metadata?.comment === "string" ? metadata.comment.trim() : "";
  return text === "" ? undefined : shorten(text, LIMITS.comment);
}

export const authorOf = ({ user_id, session_id }: Author): Author => withoutEmpty({ user_id, session_id });

function evidenceIn({ metadata }: Turn): Evidence {
  return withoutEmpty({
    documents: readList(metadata?.documents, ["excerpt"], "source"),
    tool_calls: readList(metadata?.tool_calls, ["name", "arguments"], "result"),
  });
}

function readList<Needed extends string, Optional extends string>(
  list: unknown,
  needed: Needed[],
  optional: Optional,
): Array<Record<Needed, string> & Partial<Record<Optional, string>>> {
  if (!Array.isArray(list)) return [];
  let room = MAX_EVIDENCE;
  return list.flatMap((item) => {
    if (!isRecord(item) || needed.some((name) => typeof item[name] !== "string")) return [];
    const names = [...needed, optional].filter((name) => typeof item[name] === "string");
    const kept = Object.fromEntries(
      names.map((name) => [name, shorten(item[name] as string, MAX_EVIDENCE_TEXT)]),
    );
    room -= JSON.stringify(kept).length;
    return room < 0 ? [] : [kept as never];
  });
}

export function answerIn(turn: Turn): Answer {
  const { agent_response, signals = {} } = turn;
  const memory_ids = memoryIdsOf(turn);
  return {
    agent_response,
    ...authorOf(turn),
    signals,
    ...(memory_ids && { memory_ids }),
    ...evidenceIn(turn),
  };
}

/** An answer as a turn of its own would have it, which `answerIn` reads back. */
export function asTurnFields(
  answer: Answer,
): Omit<Turn, "question"> & Pick<PendingTurn, "signals" | "metadata"> {
  const { agent_response, signals, memory_ids, documents, tool_calls } = answer;
  const metadata = withoutEmpty({ memory_ids, documents, tool_calls });
  return { agent_response, ...authorOf(answer), signals, metadata };
}

export const answersOf = (turn: PendingTurn): Answer[] => turn.answers ?? [answerIn(turn)];

export const isComplaint = ({ signals }: Pick<Turn, "signals">): boolean => Boolean(signals?.thumbs_down);

export const hadMemory = ({ memory_ids = [] }: Answer): boolean => memory_ids.length > 0;
