// How memories are made and changed. Each function returns the change for the history.
import type { Annotation } from "../../loop.js";
import { LIMITS } from "../../protocol/limits.js";
import { shorten } from "../../support/shorten.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { conflict, notFound, requireId } from "../errors.js";
import { newId, scopeKey } from "../keys.js";
import type { Change, MemoryEdit, StoredMemory } from "../records.js";
import type { Tables } from "../store/store.js";

type MemoryChange = Pick<Change, "memory_id" | "before" | "after">;

export function toMemory({ correction, tags = [], ...annotation }: Annotation): StoredMemory {
  const now = new Date().toISOString();
  return {
    id: newId("mem"),
    fact: correction,
    ...annotation,
    tags: [...new Set(tags)],
    source: newId("ann"),
    created_at: now,
    updated_at: now,
  };
}

/**
 * Replaces only the memory for the same question in the same scope. Likeness is not enough:
 * "the limit by day" and "the limit by night" look alike, and both are true.
 */
export async function remember(tables: Tables, annotation: Annotation): Promise<MemoryChange> {
  const memory = toMemory(annotation);
  const before = await tables.memoryInScope(scopeKey(memory));
  const after = before ? { ...memory, id: before.id, created_at: before.created_at } : memory;
  await tables.putMemory(after.id, after);
  return { memory_id: after.id, before, after };
}

export async function editMemory(tables: Tables, id: string, edit: MemoryEdit): Promise<MemoryChange> {
  const before = await requireMemory(tables, id);
  const { user_id, ...kept } = before;
  const after: StoredMemory = {
    ...kept,
    fact: edit.fact ?? before.fact,
    question: shorten(edit.question ?? before.question, LIMITS.question),
    tags: [...new Set(edit.tags ?? before.tags)],
    ...withoutEmpty({ user_id: edit.user_id === undefined ? user_id : edit.user_id }),
    updated_at: new Date().toISOString(),
  };
  await requireFreeScope(tables, after);
  await tables.putMemory(id, after);
  return { memory_id: id, before, after };
}

export async function forgetMemory(tables: Tables, id: string): Promise<MemoryChange> {
  const before = await requireMemory(tables, id);
  await tables.putMemory(id, undefined);
  return { memory_id: id, before };
}

export async function requireFreeScope(tables: Tables, memory: StoredMemory): Promise<void> {
  const holder = await tables.memoryInScope(scopeKey(memory));
  if (holder && holder.id !== memory.id) {
    throw conflict("Another memory has the same question, user and tags. Edit or delete that one.");
  }
}

async function requireMemory(tables: Tables, id: string): Promise<StoredMemory> {
  const memory = await tables.memory(requireId(id, "memory"));
  if (!memory) throw notFound("memory");
  return memory;
}
