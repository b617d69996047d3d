// How memories are made and changed.
import type { Annotation } from "../../loop.js";
import { LIMITS } from "../../protocol/limits.js";
import { shorten } from "../../support/shorten.js";
import { withoutEmpty } from "../../support/without-empty.js";
import type { MemoryEdit } from "../arguments.js";
import { conflict, notFound, requireId } from "../store/errors.js";
import { newId, scopeKey } from "../store/keys.js";
import { changedNow } from "../store/memory-times.js";
import type { ChangeRecord, MemoryRecord } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { askersOf, newTo, type Words, withAskers, withWordings } from "./wordings.js";

export type MemoryChange = Pick<ChangeRecord, "memory_id" | "before" | "after">;

export function toMemory({ correction, tags = [], ...annotation }: Annotation): MemoryRecord {
  const now = new Date().toISOString();
  return {
    id: newId("mem"),
    fact: correction,
    ...annotation,
    ...(annotation.reviewer && { reviewer: shorten(annotation.reviewer, LIMITS.id) }),
    tags: [...new Set(tags)],
    source: newId("ann"),
    created_at: now,
    updated_at: now,
  };
}

/**
 * `memory`, with the user's `words` in it, in the place of `before`. It keeps all that review has taught that one,
 * but not its expiry, which was the old fact's.
 */
export function succeeding(
  before: MemoryRecord | undefined,
  memory: MemoryRecord,
  words: Words,
): MemoryRecord {
  if (!before) return withAskers(memory, words);
  const { id, created_at, applies_to, wordings } = before;
  const after = { ...withoutEmpty({ applies_to, wordings }), ...memory, id, created_at };
  return withAskers(after, [...askersOf(before), ...newTo(before, words)]);
}

/**
 * The memory that a new one replaces: the one for the same question in the same scope. Likeness is not
 * enough: "the limit by day" and "the limit by night" look alike, and both are true.
 */
export async function holderOfScope(tables: Tables, memory: MemoryRecord): Promise<MemoryRecord | undefined> {
  return (await tables.memoriesInScope([scopeKey(memory)]))[0];
}

export function edited(before: MemoryRecord, edit: MemoryEdit): MemoryRecord {
  const { user_id, applies_to, expires_at, ...kept } = before;
  const { fact = before.fact, question = before.question, tags = before.tags, wordings, ...removable } = edit;
  const given = Object.entries(removable).filter(([, value]) => value !== undefined);
  const after: MemoryRecord = {
    ...kept,
    fact,
    question: shorten(question, LIMITS.question),
    tags: [...new Set(tags)],
    ...withoutEmpty({ user_id, applies_to, expires_at, ...Object.fromEntries(given) }),
  };
  const worded = withWordings(after, wordings ?? before.wordings ?? []);
  return changedNow(before, withAskers(worded, askersOf(before)));
}

/** Without `after`, the memory is deleted. It checks before it writes, so it comes first in a step. */
export async function saveMemory(
  tables: Tables,
  before?: MemoryRecord,
  after?: MemoryRecord,
): Promise<MemoryChange> {
  const { id } = (after ?? before) as MemoryRecord;
  const holder = after && (await holderOfScope(tables, after));
  if (holder && holder.id !== id)
    throw conflict("Another memory has the same question, user and tags. Edit or delete that one.");
  await tables.put("memories", [[id, after]]);
  return { memory_id: id, before, after };
}

export async function requireMemory(tables: Tables, id: unknown): Promise<MemoryRecord> {
  const [memory] = await tables.memories([requireId(id, "memory")]);
  if (!memory) throw notFound("memory");
  return memory;
}
