import { unzipSync } from "fflate";
import readSheets, { type Sheet } from "read-excel-file/universal";
import { messageOf } from "../../support/agent-loop-error.js";
import type { Row } from "./columns.js";
import { type ColumnChoice, isEnough } from "./headings.js";
import { inMegabytes, MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS, MORE_HEAP } from "./limits.js";
import { columnNumber, fillDown, mergedRanges, type Range } from "./merged-cells.js";
import { isHeader, MAX_PREAMBLE_LINES, noHeader, type Reading, Table } from "./table.js";

/** What Excel shows of a number. The digits beyond are rounding errors. */
const DIGITS = 15;
const FILLED_CELL = /<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>/g;

/** Reads the first sheet that has a header. */
export async function readWorkbook(bytes: Buffer, reading: Reading): Promise<() => Generator<Row>> {
  requireFit(bytes);
  const sheets = await readSheets(new Blob([bytes as Uint8Array<ArrayBuffer>]), { trim: false }).catch(
    unreadable,
  );
  const filled = sheets.filter(({ data }) => data.length > 0);
  const sheet = filled.find((candidate) => firstRowOf(candidate, reading.choice) !== -1);
  if (!sheet) throw noHeader(reading.choice);
  const others = filled.filter((other) => other !== sheet).map((other) => other.sheet);
  if (others.length > 0)
    reading.notes.add(`Only the sheet ${sheet.sheet} is read, and not: ${others.join(", ")}`);
  const merged = mergedRanges(sheets.indexOf(sheet), (ending) =>
    Buffer.from(unpack(bytes, (name) => name.endsWith(ending))[0] ?? []).toString("latin1"),
  );
  fillDown(sheet.data, merged);
  return () => rowsOf(sheet, merged, reading);
}

function* rowsOf(sheet: Sheet, merged: Range[], reading: Reading): Generator<Row> {
  const table = new Table(reading, "workbook");
  const first = firstRowOf(sheet, reading.choice);
  const wide = new Map(merged.filter(({ left, right }) => right > left).map((range) => [range.top, range]));
  const unformatted: number[] = [];
  for (const [index, values] of sheet.data.entries()) {
    // One cell across the question and its answer heads a section.
    const { left = 0, right = 0 } = wide.get(index) ?? {};
    if (index < first || isEnough(values.map((_, at) => table.columnAt(at)).slice(left, right + 1))) continue;
    const row = table.read(`Row ${index + 1}`, values.map(toText));
    if (!row) continue;
    if (values.some((value, at) => table.columnAt(at) === "correction" && hasFormat(value)))
      unformatted.push(index + 1);
    yield row;
  }
  if (unformatted.length > 0) {
    reading.notes.add(
      `A number or date is read without its format, so 5% becomes 0.05. Corrections that are one: ${unformatted.length}, from row ${unformatted[0]}. Save the sheet as CSV to keep them as shown.`,
    );
  }
}

function firstRowOf({ data }: Sheet, choice: ColumnChoice): number {
  if (choice.inOrder) return 0;
  return data.slice(0, MAX_PREAMBLE_LINES).findIndex((values) => isHeader(values.map(toText), choice));
}

const hasFormat = (value: unknown): boolean => typeof value === "number" || value instanceof Date;

function toText(value: unknown): string {
  if (typeof value === "number") return String(Number(value.toPrecision(DIGITS)));
  if (!(value instanceof Date)) return String(value ?? "");
  const toTheSecond = new Date(Math.round(value.getTime() / 1000) * 1000).toISOString();
  const [day, time] = [toTheSecond.slice(0, 10), toTheSecond.slice(11, 19).replace(/:00$/, "")];
  // Excel's days begin in 1900, so anything earlier is a time of day.
  if (day < "1900") return time;
  return time === "00:00" ? day : `${day} ${time}`;
}

/** The reader unpacks everything, and fills each sheet with empty cells up to its farthest value. */
function requireFit(bytes: Buffer): void {
  let size = 0;
  unpack(bytes, (name, unpacked) => {
    if (/\.(xml|rels)$/.test(name)) size += unpacked;
    return false;
  });
  if (size > MAX_WORKBOOK_BYTES) {
    throw new Error(
      `The workbook is too large: it unpacks to ${inMegabytes(size)}, and the limit is ${inMegabytes(MAX_WORKBOOK_BYTES)}. Save the sheet as CSV, or ${MORE_HEAP}.`,
    );
  }
  const sheets = unpack(bytes, (name) => /worksheets\/[^/]+\.xml$/.test(name));
  if (sheets.reduce((cells, sheet) => cells + extentOf(sheet), 0) > MAX_WORKBOOK_CELLS) {
    throw new Error(
      `The workbook is too large: it spans more than ${MAX_WORKBOOK_CELLS} cells. Delete the values that lie far outside the table.`,
    );
  }
}

function unpack(bytes: Buffer, isWanted: (name: string, unpacked: number) => boolean): Uint8Array[] {
  try {
    return Object.values(unzipSync(bytes, { filter: (file) => isWanted(file.name, file.originalSize) }));
  } catch (error) {
    return unreadable(error);
  }
}

function extentOf(sheet: Uint8Array): number {
  // Even an empty row costs the reader several cells.
  let [rows, columns] = [0, 8];
  for (const [, letters = "", row] of Buffer.from(sheet).toString("latin1").matchAll(FILLED_CELL)) {
    [rows, columns] = [Math.max(rows, Number(row)), Math.max(columns, columnNumber(letters))];
  }
  return rows * columns;
}

function unreadable(error: unknown): never {
  throw new Error(
    `This is no .xlsx workbook, or a damaged one (${messageOf(error)}). Save the sheet as CSV.`,
  );
}
