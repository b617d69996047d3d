// What the queue compares of a turn and of a memory, and what keeps them apart however alike they are.

import type { SearchRequest } from "../../protocol/requests.js";
import type { Engine } from "../engine.js";
import { isTaggedApart } from "../review/requeue.js";
import { wordingOf } from "../review/wordings.js";
import { bodyOf, codesOf } from "../search/likeness.js";
import { digest, questionKey } from "../store/keys.js";
import { answersOf, followsOf } from "../store/read-turn.js";
import type { StoredMemory, StoredTurn } from "../store/records.js";

export const MAX_COMPARED = 600;

export interface Question extends Pick<StoredTurn, "user_id" | "tags"> {
  /** The turn's. */
  id: string;
  updated_at: number;
  repeats: number;
  /** As it is compared. */
  text: string;
  /** As it is searched. */
  wording: string;
  /** The same for follow-ups to the same questions. Empty for a question that stands alone. */
  context: string;
  /** Turns of different kinds never share a verdict. */
  kind: string;
  /** The memories that were in the prompt for any of its answers. */
  memory_ids: string[];
}

export function questionOf(turn: StoredTurn): Question {
  const { turn_id, user_id, tags } = turn;
  const [wording, context] = [wordingOf(turn), contextOf(followsOf(turn))];
  return {
    id: turn_id,
    updated_at: Date.parse(turn.updated_at),
    repeats: turn.count,
    text: textToCompare(turn.question),
    wording,
    context,
    user_id,
    tags,
    // Two error codes need two answers, and so may two tenants, whom only their tags tell apart.
    kind: JSON.stringify([context, codesOf(wording).sort(), [...new Set(tags)].sort()]),
    memory_ids: answersOf(turn).flatMap(({ memory_ids = [] }) => memory_ids),
  };
}

/** Of a long paste, both ends count: its question is at one of them. */
export function textToCompare(text: string): string {
  const body = bodyOf(text);
  const half = MAX_COMPARED / 2;
  return body.length > MAX_COMPARED ? `${body.slice(0, half)} ${body.slice(-half)}`.toWellFormed() : body;
}

/** Every question that a memory is known to answer. */
export const questionsOf = ({ question, applies_to, wordings = [] }: StoredMemory): string[] => [
  ...new Set([question, applies_to ?? question, ...wordings]),
];

/** Whether a memory is for whoever asked: it is neither another user's own, nor tagged for someone else. */
export function isFor({ options }: Engine, memory: Scope, { user_id, tags }: Scope): boolean {
  if (options.privateMemories && memory.user_id && memory.user_id !== user_id) return false;
  return !isTaggedApart(memory.tags, tags);
}

type Scope = Pick<StoredMemory, "user_id" | "tags">;

/** A follow-up's few words say what it asks only after the same earlier questions. */
export const sharesContext = (memory: StoredMemory, { context }: Question): boolean =>
  context === "" || context === contextOf(memory.follows);

/** A search among the memories that this user can be given. */
export function asUser(
  { options }: Engine,
  user: string | undefined,
  query: string,
  limit: number,
): SearchRequest {
  return { query, limit, user_id: options.privateMemories ? user : undefined };
}

function contextOf(follows: string[] = []): string {
  return follows.length > 0 ? digest(follows.map(questionKey)) : "";
}
