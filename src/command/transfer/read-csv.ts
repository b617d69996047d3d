import { finished } from "node:stream/promises";
import { type CsvError, type Options, parse } from "csv-parse";
import { LINE_BREAK } from "./cells.js";
import type { Row } from "./columns.js";
import { startOf, type Text } from "./decode-file.js";
import type { ColumnChoice } from "./headings.js";
import { MAX_ROW_BYTES, ROW_TOO_LARGE } from "./limits.js";
import { isHeader, MAX_PREAMBLE_LINES, noHeader, type Reading, Table } from "./table.js";

const DELIMITERS = [",", ";", "\t", "|"];
const SAMPLE_LENGTH = 200_000;
const UNCLOSED_QUOTE = 'a quoted cell is not closed properly. Write a quote inside one as ""';

interface Start {
  delimiter: string;
  offset: number;
  line: number;
}

export async function* readCsv(text: Text, reading: Reading): AsyncGenerator<Row> {
  const sample = startOf(text, SAMPLE_LENGTH);
  if (sample === "") throw new Error("The file is empty.");
  const { inOrder } = reading.choice;
  const start = inOrder ? startWithoutHeader(sample, inOrder.length) : findHeader(sample, reading.choice);
  const table = new Table(reading, "text");
  let { line } = start;
  try {
    for await (const cells of recordsOf(text, start)) {
      const row = table.read(`Line ${line}`, cells);
      // The parser's own count is off for line breaks in cells.
      line += 1 + cells.reduce((breaks, cell) => breaks + (cell.match(LINE_BREAK)?.length ?? 0), 0);
      if (row) yield row;
    }
  } catch (error) {
    const { code } = error as CsvError;
    if (!code) throw error;
    yield { place: `Line ${line}`, problem: code === "CSV_MAX_RECORD_SIZE" ? ROW_TOO_LARGE : UNCLOSED_QUOTE };
  }
}

/** The separator is the one under which some line names both needed columns. */
function findHeader(sample: string, choice: ColumnChoice): Start {
  let offset = 0;
  for (const [index, line] of sample.split(/(?<=\n|\r(?!\n))/, MAX_PREAMBLE_LINES).entries()) {
    const delimiter = DELIMITERS.find((candidate) => isHeader(line.split(candidate), choice));
    if (delimiter) return { delimiter, offset, line: index + 1 };
    offset += line.length;
  }
  throw noHeader(choice);
}

/** The separator is the one that gives the most lines the right number of cells. In a tie, commas are prose. */
function startWithoutHeader(sample: string, width: number): Start {
  const [hint = "", stated] = /^sep=(.)\r?\n/i.exec(sample) ?? [];
  if (stated) return { delimiter: stated, offset: hint.length, line: 2 };
  const lines = sample.replace(/"[^"]*"/g, "").split(LINE_BREAK, MAX_PREAMBLE_LINES);
  const fit = (delimiter: string): number => {
    const widths = lines.map((line) => line.split(delimiter).length);
    return widths.filter((cells) => cells > 1).length + widths.filter((cells) => cells === width).length;
  };
  const delimiter = DELIMITERS.reduce((best, other) => (fit(other) >= fit(best) ? other : best));
  return { delimiter, offset: 0, line: 1 };
}

async function* recordsOf(text: Text, start: Start): AsyncGenerator<string[]> {
  let read = 0;
  try {
    for await (const records of parsePieces(text, start, {})) {
      read += records.length;
      yield* records;
    }
  } catch (error) {
    // A quote inside a bare cell, as in 5" screen, is harmless. An unclosed one would swallow rows.
    if ((error as CsvError).code !== "INVALID_OPENING_QUOTE") throw error;
    for await (const records of parsePieces(text, start, { relax_quotes: true, from: read + 1 }))
      yield* records;
  }
}

/** Unlike the parser's own stream, it gives every record before a broken one. */
async function* parsePieces(
  text: Text,
  { delimiter, offset }: Start,
  options: Pick<Options, "relax_quotes" | "from">,
): AsyncGenerator<string[][]> {
  const records: string[][] = [];
  const parser = parse({
    ...options,
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    max_record_size: MAX_ROW_BYTES,
    trim: delimiter !== "\t",
    on_record: (cells: string[]) => void records.push(cells),
  });
  const failure = finished(parser.resume()).catch((error: Error) => error);
  let toSkip = offset;
  for (const piece of text()) {
    await new Promise((written) => parser.write(piece.slice(toSkip), written));
    toSkip = Math.max(0, toSkip - piece.length);
    if (parser.errored) break;
    yield records.splice(0);
  }
  parser.end();
  const error = await failure;
  yield records;
  if (error) throw error;
}
