import { type PreparedRow, sameQuestionAs } from "../../local/review/import-plan.js";
import { digest, scopeKey } from "../../local/store/keys.js";
import { messageOf } from "../../support/agent-loop-error.js";
import { dateSettler } from "./day-order.js";
import { parseColumns } from "./headings.js";
import { requireRowsFit } from "./limits.js";
import { dropForeign, prepareRow } from "./prepare-row.js";
import { progress } from "./progress.js";
import { readRows } from "./read-rows.js";

const MAX_PROBLEMS_SHOWN = 20;
/** Enough of a digest to tell two corrections apart. */
const FINGERPRINT_LENGTH = 12;

/** The flags `--encoding` and `--columns`, as they were typed. */
export interface ReadOptions {
  encoding?: string;
  columns?: string;
}

/** Gives a file's rows without repeats. If any is bad, it throws at the end and names each by its place. */
export async function* readFile(
  file: string,
  { encoding, columns, hosted = false }: ReadOptions & { hosted?: boolean },
): AsyncGenerator<PreparedRow> {
  const [ignored, notes] = [new Set<string>(), new Set<string>()];
  const rows = await readRows(file, encoding, { choice: parseColumns(columns), ignored, notes });
  const settleDates = dateSettler(rows);
  const isNew = repeatFilter(hosted);
  const tick = progress((count) => `Checked ${count} rows`);
  const problems: string[] = [];
  let [count, bad] = [0, 0];
  for await (const row of rows()) {
    requireRowsFit(++count);
    tick();
    try {
      if ("problem" in row) throw new Error(row.problem);
      for (const column of dropForeign(row.fields))
        notes.add(`Not imported where it holds values of another kind than ours: ${column}`);
      await settleDates(row.fields);
      const prepared = prepareRow(row.place, row.fields);
      if (isNew(prepared) && bad === 0) yield prepared;
    } catch (error) {
      if (++bad <= MAX_PROBLEMS_SHOWN) problems.push(`${row.place}: ${messageOf(error)}.`);
    }
  }
  for (const note of notes) console.error(note);
  if (ignored.size > 0)
    console.error(`Not imported, because memories have no such column: ${[...ignored].join(", ")}`);
  if (bad > problems.length) problems.push(`… and ${bad - problems.length} more.`);
  if (bad > 0) throw new Error(problems.join("\n"));
}

/** The filter throws on a row that contradicts an earlier one. A hosted service knows neither ids nor `follows`. */
function repeatFilter(hosted: boolean): (row: PreparedRow) => boolean {
  const firstInScope = new Map<string, { place: string; fact: string; hasId: boolean }>();
  const placeOfId = new Map<string, string>();
  return (row) => {
    const { place, memory } = row;
    const scope = hosted ? scopeKey({ ...memory, follows: [] }) : row.scope;
    const fact = digest(memory.fact).slice(0, FINGERPRINT_LENGTH);
    const hasId = !hosted && row.origin !== "sheet";
    const twin = firstInScope.get(scope);
    const sameId = placeOfId.get(memory.id);
    const isRepeat = twin?.fact === fact;
    if (sameId && isRepeat) return false;
    if (sameId) throw new Error(`${sameId.toLowerCase()} has the same id. Clear it for a new memory`);
    if (twin && !twin.hasId && !hasId) {
      if (isRepeat) return false;
      throw new Error(sameQuestionAs(twin.place));
    }
    // Twins with an id may differ in columns that the file lacks, which only the database can tell.
    if (isRepeat) row.isRepeat = true;
    if (!twin) firstInScope.set(scope, { place, fact, hasId });
    if (hasId) placeOfId.set(memory.id, place);
    return true;
  };
}
