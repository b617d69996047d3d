import { isDeepStrictEqual } from "node:util";
import type { Annotation } from "../../loop.js";
import { messageOf } from "../../support/agent-loop-error.js";
import { scopeKey } from "../keys.js";
import type { StoredMemory } from "../records.js";
import type { Tables } from "../store/store.js";
import { toChange } from "./history.js";
import { holderOfScope, saveMemory, toMemory } from "./memories.js";

/** One checked row of a file. */
export interface ImportedRow {
  line: number;
  annotation: Annotation;
  /** The columns that the row filled in. */
  given: string[];
  /** Present in rows that an export wrote. */
  identity: Partial<Pick<StoredMemory, "id" | "source" | "created_at" | "updated_at">>;
}

export type ImportCounts = Record<"added" | "updated" | "unchanged", number>;

/** Columns whose difference alone is no change. */
const BOOKKEEPING = ["id", "source", "created_at", "updated_at"];

export async function importRows(tables: Tables, rows: ImportedRow[]): Promise<ImportCounts> {
  const counts = { added: 0, updated: 0, unchanged: 0 };
  for (const row of rows) counts[await importRow(tables, row)] += 1;
  return counts;
}

async function importRow(
  tables: Tables,
  { line, annotation, identity, given }: ImportedRow,
): Promise<keyof ImportCounts> {
  const memory = toMemory(annotation);
  const before =
    (identity.id && (await tables.memories([identity.id]))[0]) || (await holderOfScope(tables, memory));
  if (!before) {
    await saveMemory(tables, undefined, { ...memory, ...identity });
    return "added";
  }
  const fields = given
    .filter((column) => !BOOKKEEPING.includes(column))
    .map((column) => (column === "correction" ? "fact" : column)) as Array<keyof StoredMemory>;
  const isSame = fields.every((field) => isDeepStrictEqual(before[field], memory[field]));
  if (isSame && scopeKey(before) === scopeKey(memory)) return "unchanged";

  const saved = await saveMemory(tables, before, {
    ...memory,
    id: before.id,
    created_at: before.created_at,
  }).catch((error) => {
    throw new Error(`Line ${line}: ${messageOf(error)}`);
  });
  await tables.putChanges([toChange({ action: "imported", ...saved })]);
  return "updated";
}
