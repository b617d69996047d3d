import { isDeepStrictEqual } from "node:util";
import { scopeKey } from "../../local/keys.js";
import { resolveOptions } from "../../local/options.js";
import { record } from "../../local/review/history.js";
import { requireFreeScope, toMemory } from "../../local/review/memories.js";
import { openStore } from "../../local/store/open-store.js";
import type { Tables } from "../../local/store/store.js";
import { messageOf } from "../../support/agent-loop-error.js";
import { toFields } from "./columns.js";
import { type Entry, readEntries } from "./read-entries.js";
import { sendEntries } from "./send-entries.js";

interface ImportOptions {
  database: string;
  hosted?: boolean;
  encoding?: string;
}

/** Columns whose difference alone is no change. */
const BOOKKEEPING = ["id", "source", "created_at", "updated_at"];

export async function importMemories(
  file: string,
  { database, hosted, encoding }: ImportOptions,
): Promise<void> {
  const refuse = (error: unknown): never => {
    throw new Error(`${messageOf(error)}\nNothing was imported from ${file}.`);
  };
  const entries = await readEntries(file, encoding).catch(refuse);
  if (hosted) return sendEntries(entries);

  const store = openStore(resolveOptions({ database }).database);
  const counts = { added: 0, updated: 0, unchanged: 0 };
  await store
    .write(async (tables) => {
      for (const entry of entries) counts[await importEntry(tables, entry)] += 1;
    })
    .catch(refuse)
    .finally(() => store.close());
  console.log(`${counts.added} added, ${counts.updated} updated, ${counts.unchanged} unchanged.`);
}

async function importEntry(
  tables: Tables,
  { line, annotation, identity, given }: Entry,
): Promise<"added" | "updated" | "unchanged"> {
  const memory = toMemory(annotation);
  const before =
    (identity.id && (await tables.memory(identity.id))) || (await tables.memoryInScope(scopeKey(memory)));
  if (!before) {
    await tables.putMemory(identity.id ?? memory.id, { ...memory, ...identity });
    return "added";
  }
  const [old, fresh] = [toFields(before), toFields(memory)];
  const isSame = given.every(
    (column) => BOOKKEEPING.includes(column) || isDeepStrictEqual(old[column], fresh[column]),
  );
  if (isSame && scopeKey(before) === scopeKey(memory)) return "unchanged";

  const after = { ...memory, id: before.id, created_at: before.created_at };
  await requireFreeScope(tables, after).catch((error) => {
    throw new Error(`Line ${line}: ${messageOf(error)}`);
  });
  await tables.putMemory(after.id, after);
  await record(tables, { action: "imported", memory_id: after.id, before, after });
  return "updated";
}
