import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { stringify } from "csv-stringify/sync";
import { Engine } from "../../local/engine.js";
import type { StoredMemory } from "../../local/records.js";
import { isPostgres } from "../../local/store/open-store.js";
import { toCell } from "./cells.js";
import { COLUMNS, toFields } from "./columns.js";

export async function exportMemories(
  database: string,
  format: "csv" | "jsonl",
  file: string | undefined,
): Promise<void> {
  if (!isPostgres(database) && !existsSync(database))
    throw new Error(`There is no database at ${database}. Give --database.`);
  if (file && resolve(file) === resolve(database))
    throw new Error("The export would overwrite the database.");
  const engine = new Engine({ database });
  const memories = await engine.lookup.allMemories().finally(() => engine.close());
  const text =
    format === "csv"
      ? toCsv(memories)
      : memories.map((memory) => `${JSON.stringify(toFields(memory))}\n`).join("");
  if (file) {
    await writeFile(file, text, { mode: 0o600 });
    console.log(`${memories.length} exported to ${file}.`);
  } else {
    // A reader such as `head` may stop early.
    process.stdout
      .on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1))
      .write(text);
  }
}

/** Excel needs the byte-order mark to see UTF-8. Quotes on every cell keep it whole under any separator. */
function toCsv(memories: StoredMemory[]): string {
  const rows = memories.map((memory) =>
    Object.entries(toFields(memory)).map(([column, value]) => toCell(column, value)),
  );
  return stringify([COLUMNS, ...rows], { bom: true, quoted: true, record_delimiter: "windows" });
}
