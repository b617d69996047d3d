import { isDeepStrictEqual } from "node:util";
import type { ImportCounts } from "../../local/review/import.js";
import type { Outcome } from "../../local/review/import-plan.js";
import { previewImport } from "../../local/review/import-preview.js";
import type { MemoryRecord } from "../../local/store/records.js";
import { createReporter } from "../../support/reporter.js";
import { withoutEmpty } from "../../support/without-empty.js";
import type { StagedRows } from "./staged-rows.js";

const MAX_SHOWN = { added: 20, updated: 200, unchanged: 0 };
const SHOWN_QUESTION = 60;
const BOOKKEEPING = ["updated_at", "written_at", "taught_at", "askers"];

/** Prints what an import would change. */
export function dryRun(database: string, rows: StagedRows): Promise<ImportCounts> {
  const seen = { added: 0, updated: 0, unchanged: 0 };
  const show = (outcome: Outcome): void => {
    const { result } = outcome;
    if (++seen[result] <= MAX_SHOWN[result]) console.log(describe(outcome));
    else if (result !== "unchanged" && seen[result] === MAX_SHOWN[result] + 1)
      console.log(`… and more rows would be ${result}.`);
  };
  return previewImport(database, rows.batches("Comparing"), show, createReporter(rows, undefined));
}

function describe({ row, before, after }: Outcome): string {
  const { question } = before ?? after;
  const name = JSON.stringify(
    question.length > SHOWN_QUESTION ? `${question.slice(0, SHOWN_QUESTION)}…` : question,
  );
  if (!before) return `${row.place} would add ${name}`;
  const filled = withoutEmpty(after);
  const changes = (Object.keys({ ...before, ...after }) as Array<keyof MemoryRecord>)
    .filter((field) => !BOOKKEEPING.includes(field) && !isDeepStrictEqual(before[field], after[field]))
    .map((field) => `${field === "fact" ? "correction" : field}${field in filled ? "" : " (cleared)"}`);
  return `${row.place} would update ${name}: ${changes.join(", ") || "askers"}`;
}
