import type { SearchRequest } from "../../protocol/requests.js";
import type { Engine } from "../engine.js";
import type { StoredMemory } from "../store/records.js";

/** Every question that a memory is known to answer. */
export const questionsOf = ({ question, applies_to, wordings = [] }: StoredMemory): string[] => [
  ...new Set([question, applies_to ?? question, ...wordings]),
];

/** A search among the memories that this user can be given. */
export function asUser(
  { options }: Engine,
  user: string | undefined,
  query: string,
  limit: number,
): SearchRequest {
  return { query, limit, user_id: options.privateMemories ? user : undefined };
}
