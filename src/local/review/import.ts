import type { MemoryRecord, Usage } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { toChange } from "./history.js";
import { ImportPlan, type Outcome, type PreparedRow } from "./import-plan.js";

/** Gives some of a file's rows when their turn has come, so that a large file need not fit in the heap. */
export type ImportBatch = () => PreparedRow[];

export type ImportCounts = Record<Outcome["result"], number>;

export async function importRows(tables: Tables, batches: ImportBatch[]): Promise<ImportCounts> {
  const plan = new ImportPlan(tables);
  const usage = new Map<string, Usage>();
  for (const batch of batches) {
    const outcomes = await plan.decide(batch());
    await save(tables, outcomes);
    for (const [id, figures] of await usageToRestore(tables, outcomes)) usage.set(id, figures);
  }
  // Last, since on PostgreSQL a logged turn waits for these rows until the commit.
  await tables.addUsage(usage);
  return plan.counts;
}

async function save(tables: Tables, outcomes: Outcome[]): Promise<void> {
  const written = outcomes.filter(({ result }) => result !== "unchanged");
  await tables.put(
    "memories",
    written.map(({ after }): [string, MemoryRecord] => [after.id, after]),
  );
  const changes = written.flatMap(({ before, after }) =>
    before ? toChange({ action: "imported", memory_id: after.id, before, after }) : [],
  );
  if (changes.length > 0) await tables.putChanges(changes);
}

async function usageToRestore(tables: Tables, outcomes: Outcome[]): Promise<Array<[string, Usage]>> {
  const used = outcomes.flatMap(
    ({ result, row, after }): Array<[string, Usage]> =>
      result === "added" && row.usage ? [[after.id, row.usage]] : [],
  );
  // A deleted memory's figures outlive it, and must not count twice when it comes back.
  const kept = await tables.standings(used.map(([id]) => id));
  return used.filter(([id]) => !kept.get(id)?.uses);
}
