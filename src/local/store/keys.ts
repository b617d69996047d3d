// Keys are stored, so a change to how they are made needs a migration.
import { createHash, randomUUID } from "node:crypto";
import type { Turn } from "../../loop.js";
import { sortableTime } from "../../support/sortable-time.js";
import { followsOf } from "./read-turn.js";
import type { StoredMemory } from "./records.js";

/** Ids of one kind sort by age. */
export function newId(kind: "turn" | "ask" | "mem" | "ann" | "mark" | "chg"): string {
  return `${kind}_${sortableTime().toString(16).padStart(14, "0")}${randomUUID().slice(-10)}`;
}

/** Another id of the same kind and age. */
export const siblingId = (id: string): string => id.slice(0, -10) + randomUUID().slice(-10);

export function digest(...parts: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex");
}

/** Equal for two questions that differ only in case, spacing or closing punctuation. */
export function questionKey(question: string): string {
  const text = question.normalize("NFKC").toLowerCase().replace(/\s+/g, " ");
  let end = text.length;
  while (end > 1 && " ?!.。؟".includes(text.charAt(end - 1))) end -= 1;
  return digest(text.slice(0, end).replace(/^[ ¿¡]+/, ""));
}

/** A follow-up is the same question only after the same earlier ones. */
function keyInContext(question: string, follows: string[] = []): string {
  return follows.length === 0 ? questionKey(question) : digest([...follows, question].map(questionKey));
}

/** Pending turns with the same key merge. */
export const turnKey = (turn: Turn): string => keyInContext(turn.question, followsOf(turn));

export const approvalKey = (turn: Turn): string => digest(turnKey(turn), turn.agent_response.trim());

/** A vote repeats the question and the answer, and knows nothing of the conversation. */
export function voteKey({ question, agent_response }: Turn): string {
  // A feedback link cuts the middle out of a long answer, so a vote is matched by the start.
  return digest(questionKey(question), agent_response.slice(0, 200));
}

export type Scope = Pick<StoredMemory, "question" | "follows" | "user_id" | "tags">;

/** There is one memory for each question, user and set of tags. */
export function scopeKey({ question, follows, user_id, tags }: Scope): string {
  return digest(keyInContext(question, follows), user_id ?? "", [...new Set(tags)].sort());
}

/** Less than an asking keeps of either end of its answer. */
const KEPT_END = 950;

/** Equal for an answer and the shortened copies that its asking and its turn keep. */
export const answerKey = (text: string): string =>
  digest(text.slice(0, KEPT_END), text.slice(-KEPT_END)).slice(0, 16);
