// Keys are stored, so a change to how they are made needs a migration.
import { createHash, randomBytes } from "node:crypto";
import { sortableTime } from "../support/sortable-time.js";
import type { StoredMemory } from "./records.js";

/** Ids of one kind sort by age. */
export function newId(kind: "turn" | "mem" | "ann" | "chg"): string {
  return `${kind}_${sortableTime().toString(16).padStart(14, "0")}${randomBytes(5).toString("hex")}`;
}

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

/** There is one memory for each question, user and set of tags. */
export function scopeKey({
  question,
  user_id,
  tags,
}: Pick<StoredMemory, "question" | "user_id" | "tags">): string {
  return digest(questionKey(question), user_id ?? "", [...new Set(tags)].sort());
}
