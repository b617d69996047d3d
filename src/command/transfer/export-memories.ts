import { existsSync, statSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { stringify } from "csv-stringify/sync";
import type { MemoryInFull } from "../../local/review/lookup.js";
import { existing, withEngine } from "../command.js";
import { toCell } from "./cells.js";
import { COLUMNS, toFields } from "./columns.js";
import { replaceFile } from "./replace-file.js";

type Format = "csv" | "jsonl";

const PIECE_LENGTH = 2 ** 18;

export async function exportMemories(
  database: string,
  format: Format,
  file: string | undefined,
): Promise<void> {
  if (file && isSameFile(file, database)) throw new Error("The export would overwrite the database.");
  const memories = await withEngine(existing(database), (engine) => engine.lookup.allMemories());
  const pieces = piecesOf(memories, format);
  if (file) {
    await replaceFile(file, pieces);
    console.log(`${memories.length} exported to ${file}.`);
    return;
  }
  await pipeline(pieces, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    // A reader such as `head` may stop early.
    if (error.code !== "EPIPE") throw error;
  });
}

const isSameFile = (first: string, second: string): boolean =>
  existsSync(first) && existsSync(second) && identityOf(first) === identityOf(second);

function identityOf(path: string): string {
  const { dev, ino } = statSync(path, { bigint: true });
  return `${dev}:${ino}`;
}

function* piecesOf(memories: MemoryInFull[], format: Format): Generator<string> {
  // Excel needs the byte-order mark to see UTF-8.
  let piece = format === "csv" ? `\ufeff${toCsvLine([...COLUMNS])}` : "";
  for (const memory of memories) {
    const fields = toFields(memory);
    piece +=
      format === "csv"
        ? toCsvLine(COLUMNS.map((column) => toCell(column, fields[column])))
        : `${JSON.stringify(fields)}\n`;
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}

/** Quotes on every cell keep it whole under any separator. */
const toCsvLine = (cells: string[]): string =>
  stringify([cells], { quoted: true, record_delimiter: "windows" });
