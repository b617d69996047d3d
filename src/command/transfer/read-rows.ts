import { createReadStream } from "node:fs";
import type { Rows } from "./columns.js";
import { decodeFile, signatureOf, startOf, type Text } from "./decode-file.js";
import { MAX_ROWS, requireRowsFit } from "./limits.js";
import { readCsv } from "./read-csv.js";
import { readJsonArray, readJsonLines } from "./read-json.js";
import type { Reading } from "./table.js";

const ZIP = "504b0304";
const OLD_OFFICE = "d0cf11e0";
const SAMPLE_LENGTH = 1_000;
/** JSON on the line after a code fence or a comment. */
const WRAPPED_JSON = /^(?:.*\r?\n){0,5}(?:```|\/[/*]).*\s+(?:\[\s*)?\{\s*"/;

/** Tells a file's format by its content. It may be a pipe, so it is read once, and each call of the result goes over that. */
export async function readRows(
  file: string,
  encoding: string | undefined,
  reading: Reading,
): Promise<() => Rows> {
  const chunks: Buffer[] = await createReadStream(file, { highWaterMark: 2 ** 18 }).toArray();
  const signature = signatureOf(chunks);
  if (signature === OLD_OFFICE)
    throw new Error("This is an .xls workbook, or one with a password. Save the sheet as .xlsx or CSV.");
  if (signature === ZIP) {
    // No other command should pay for this reader.
    const { readWorkbook } = await import("./read-workbook.js");
    return readWorkbook(Buffer.concat(chunks), reading);
  }
  const text = decodeFile(chunks, encoding);
  const start = startOf(text, SAMPLE_LENGTH).trimStart();
  const isNamedJson = /\.(jsonl?|ndjson)$/i.test(file);
  // An export of no memories is an empty .jsonl file.
  if (start === "" && /\.json$/i.test(file)) throw new Error("The file is empty.");
  if ((isNamedJson ? /^\[/ : /^\[\s*(\{|\/[/*])/).test(start)) return () => readJsonArray(text, reading);
  if (chunks.reduce((size, { length }) => size + length, 0) > MAX_ROWS) requireRowsFit(roughRowCount(text));
  const isJson = isNamedJson || start.startsWith("{") || WRAPPED_JSON.test(start);
  return () => (isJson ? readJsonLines(text, reading) : readCsv(text, reading));
}

/** The lines that end outside quotes and hold more than separators, so that a refusal comes quickly. */
function roughRowCount(text: Text): number {
  let [rows, isQuoted] = [0, false];
  for (const piece of text()) {
    for (const [match] of piece.matchAll(/"|[\r\n](?=[,;|\t ]*[^,;|\s])/g)) {
      if (match === '"') isQuoted = !isQuoted;
      else if (!isQuoted) rows += 1;
    }
    if (rows > MAX_ROWS) break;
  }
  return rows;
}
