// What the check prints.
import {
  type CheckReport,
  type CheckResult,
  OUTCOMES,
  type Outcome,
  worstFirst,
} from "../../check/results.js";

const MAX_ROWS = 20;
const MAX_CELL = 240;
const OUTCOME_WIDTH = 11;
/** A log gets this many lines of progress at most. */
const PROGRESS_LINES = 10;

const ADVICE: Record<Outcome, string> = {
  ignored: "Look at the prompt or the model.",
  not_found: "Look at search, scope or filters.",
  error: "The chain or the judge failed.",
  unsure:
    'To decide these, add to your module: export const judge = new ChatOpenAI({ model: "gpt-4o-mini" })',
  held: "",
};

export function showProgress(_: CheckResult, { done, total }: { done: number; total: number }): void {
  const text = `Checked ${done} of ${total}`;
  const isLast = done === total;
  if (process.stderr.isTTY) process.stderr.write(`${text}${isLast ? "\n" : "\r"}`);
  else if (isLast || done % Math.ceil(total / PROGRESS_LINES) === 0) console.error(text);
}

/** Four texts side by side would leave each a few words, so a row's cells stand below each other. */
export function toTable(results: CheckResult[]): string {
  const rows = worstFirst(results).slice(0, MAX_ROWS).map(toRow);
  const hidden = results.length - rows.length;
  if (hidden > 0) rows.push(`… and ${hidden} more. --json writes them all.`);
  return rows.join("\n");
}

function toRow({ outcome, question, fact, answer, reason }: CheckResult): string {
  const isHeld = outcome === "held";
  const lines = Object.entries(isHeld ? { question } : { question, fact, answer, reason }).map(
    ([name, text], index) =>
      `${(index === 0 ? outcome : "").padEnd(OUTCOME_WIDTH)}${name.padEnd(10)}${toCell(text)}`,
  );
  return lines.join("\n") + (isHeld ? "" : "\n");
}

/** One line, without the characters by which a text could steer a terminal, or a CI runner that reads the log. */
function toCell(text: string): string {
  const line = text
    .replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, " ")
    .replace(/##(?=\w*\[)/g, "## ")
    .trim();
  return line.length > MAX_CELL ? `${line.slice(0, MAX_CELL).toWellFormed()}…` : line;
}

export function toSummary({ results, totals }: CheckReport, minPass: number, passed: boolean): string {
  const counts = OUTCOMES.filter((outcome) => totals[outcome] > 0).map((outcome) =>
    `${outcome.padEnd(OUTCOME_WIDTH)}${String(totals[outcome]).padEnd(10)}${ADVICE[outcome]}`.trimEnd(),
  );
  // Rounded down, so that one failure among thousands does not read as 100%.
  const rate = Math.floor((1000 * totals.held) / results.length) / 10;
  const needed = Number((100 * minPass).toPrecision(12));
  const verdict = `${totals.held} of ${results.length} held (${rate}%), and ${needed}% must.`;
  return [...counts, "", `${passed ? "Passed" : "Failed"}: ${verdict}`].join("\n");
}
