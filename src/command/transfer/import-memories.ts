import type { ImportCounts } from "../../local/review/import.js";
import { messageOf } from "../../support/agent-loop-error.js";
import { withEngine } from "../command.js";
import { dryRun } from "./dry-run.js";
import { type ReadOptions, readFile } from "./read-file.js";
import { sendRows } from "./send-rows.js";
import { StagedRows } from "./staged-rows.js";

interface ImportOptions extends ReadOptions {
  database: string;
  hosted?: boolean;
  isDryRun?: boolean;
}

export async function importMemories(file: string, options: ImportOptions): Promise<void> {
  const { database, hosted, isDryRun = false } = options;
  const refuse = (error: unknown): never => {
    throw new Error(`${messageOf(error)}\nNothing was imported from ${file}.`);
  };
  const rows = await StagedRows.from(readFile(file, options)).catch(refuse);
  if (hosted) return sendRows(rows, isDryRun);

  const write = (): Promise<ImportCounts> =>
    withEngine(database, (engine) => engine.review.import(rows.batches("Writing")));
  const { added, updated, unchanged } = await (isDryRun ? dryRun(database, rows) : write()).catch(refuse);
  const summary = `${added} added, ${updated} updated, ${unchanged} unchanged.`;
  console.log(isDryRun ? `Dry run, so nothing was written. An import would give: ${summary}` : summary);
}
