import { parse } from "csv-parse/sync";
import { fromCell } from "./cells.js";
import { columnsOf, type Row } from "./columns.js";

const DELIMITERS = [",", ";", "\t", "|"];
const LINE_BREAK = /\r\n?|\n/g;
/** Titles and notes may stand above the header. */
const MAX_PREAMBLE_LINES = 50;

interface Cells {
  line: number;
  cells: string[];
}

export function readCsv(text: string, ignored: Set<string>): Row[] {
  const { records, broken } = parseFromHeader(text);
  const [header, ...body] = records;
  const headings = header?.cells ?? [];
  const columns = columnsOf(headings);
  const twice = columns.find((column, index) => column && columns.indexOf(column) < index);
  if (twice) throw new Error(`Line ${header?.line}: two columns are named ${twice}. Rename or remove one.`);

  const rows = body.flatMap(({ line, cells }): Row[] => {
    const filled = cells.flatMap((cell, index) => (cell.trim() === "" ? [] : index));
    if (filled.every((index) => cells[index] === headings[index])) return [];
    if (
      filled.some(
        (index) => !headings[index]?.trim() && index > headings.findLastIndex((heading) => heading.trim()),
      )
    ) {
      return [
        {
          line,
          problem: "it has more cells than the header. Put quotes around a cell that holds the separator",
        },
      ];
    }
    for (const index of filled)
      if (!columns[index]) ignored.add(headings[index]?.trim() || `column ${index + 1}`);
    return [
      {
        line,
        fields: Object.fromEntries(
          filled.flatMap((index) =>
            columns[index] ? [[columns[index], fromCell(cells[index] as string)]] : [],
          ),
        ),
      },
    ];
  });
  return broken ? [...rows, broken] : rows;
}

/** The separator is the one under which some line names both needed columns. */
function parseFromHeader(text: string): { records: Cells[]; broken?: Row } {
  let offset = 0;
  for (const [index, line] of text.split(/(?<=\n|\r(?!\n))/, MAX_PREAMBLE_LINES).entries()) {
    const delimiter = DELIMITERS.find((candidate) => {
      const columns = columnsOf(line.split(candidate));
      return columns.includes("question") && columns.includes("correction");
    });
    if (delimiter) return parseRecords(Buffer.from(text.slice(offset)), delimiter, index + 1, false);
    offset += line.length;
  }
  throw new Error(
    'No header row was found. It needs a column "question" and a column "correction" or "answer".',
  );
}

function parseRecords(
  bytes: Buffer,
  delimiter: string,
  firstLine: number,
  relaxQuotes: boolean,
): { records: Cells[]; broken?: Row } {
  const records: Cells[] = [];
  let [line, start] = [firstLine, 0];
  try {
    parse(bytes, {
      delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      relax_column_count: true,
      relax_quotes: relaxQuotes,
      trim: delimiter !== "\t",
      // The parser's own count is of the record's last line, and is off for line breaks in cells.
      on_record(cells: string[], { bytes: end }) {
        records.push({ line, cells });
        line += bytes.toString("utf8", start, end).match(LINE_BREAK)?.length ?? 0;
        start = end;
        return null;
      },
    });
    return { records };
  } catch (error) {
    // A quote inside a bare cell, as in 5" screen, is harmless. An unclosed one would swallow rows.
    const isHarmless = (error as { code?: string }).code === "INVALID_OPENING_QUOTE" && !relaxQuotes;
    if (isHarmless) return parseRecords(bytes, delimiter, firstLine, true);
    return {
      records,
      broken: { line, problem: 'a quoted cell is not closed properly. Write a quote inside one as ""' },
    };
  }
}
