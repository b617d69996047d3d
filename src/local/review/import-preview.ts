// A dry run goes round the engine, which would create a missing database and migrate an old one.
import { existsSync } from "node:fs";
import type { Report } from "../../support/reporter.js";
import { isPostgres } from "../store/location.js";
import type { Database } from "../store/sql/database.js";
import { memoryTables } from "../store/sql/memory-tables.js";
import { READ_FORMAT, requireKnownFormat } from "../store/sql/migrations.js";
import { postgres } from "../store/sql/postgres.js";
import { sqlite } from "../store/sql/sqlite.js";
import type { ImportBatch, ImportCounts } from "./import.js";
import { ImportPlan, type MemoryReader, type Outcome } from "./import-plan.js";

const NO_MEMORIES: MemoryReader = { memories: async () => [], memoriesInScope: async () => [] };

/** Tells `onOutcome` what an import would do with each row. It takes no lock and writes nothing. */
export async function previewImport(
  location: string,
  batches: ImportBatch[],
  onOutcome: (outcome: Outcome) => void,
  report: Report,
): Promise<ImportCounts> {
  const database = openExisting(location, report);
  try {
    const plan = new ImportPlan(await memoriesIn(database));
    for (const batch of batches) for (const outcome of await plan.decide(batch())) onOutcome(outcome);
    return plan.counts;
  } finally {
    await database?.close();
  }
}

function openExisting(location: string, report: Report): Database | undefined {
  if (isPostgres(location)) return postgres(location, report);
  return existsSync(location) ? sqlite(location) : undefined;
}

/** Every format so far keeps its memories in the same way. */
async function memoriesIn(database: Database | undefined): Promise<MemoryReader> {
  if (!database || !(await database.hasTables(database.reader.query))) return NO_MEMORIES;
  requireKnownFormat(await database.reader.query(READ_FORMAT));
  return memoryTables(database.reader);
}
