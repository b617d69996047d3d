// All that a migration may use. The rules and the tables' code change with each release, and a migration must not,
// so each format keeps its own copy of the keys that it stores.
import { createHash } from "node:crypto";
import type { Query, Value } from "../database.js";

export type Step = string | ((query: Query) => Promise<void>);

const PAGE = 200;

/** Every row of a table, a few at a time. */
export async function* pagesOf<Row>(query: Query, table: string): AsyncIterable<Array<Row & { id: string }>> {
  for (let after = ""; ; ) {
    const sql = `SELECT * FROM ${table} WHERE id > ? ORDER BY id LIMIT ${PAGE}`;
    const rows = await query<Row & { id: string }>(sql, after);
    const last = rows.at(-1);
    if (!last) return;
    yield rows;
    after = last.id;
  }
}

export async function insertRows(query: Query, into: string, rows: Value[][]): Promise<void> {
  for (let start = 0; start < rows.length; start += PAGE) {
    const page = rows.slice(start, start + PAGE);
    const values = page.map((row) => `(${row.map(() => "?")})`);
    await query(`INSERT INTO ${into} VALUES ${values}`, ...page.flat());
  }
}

/** As of format 1. */
export const digest = (...parts: unknown[]): string =>
  createHash("sha256").update(JSON.stringify(parts)).digest("hex");

/** As of format 1. */
export function questionKey(question: string): string {
  const text = question.normalize("NFKC").toLowerCase().replace(/\s+/g, " ");
  let end = text.length;
  while (end > 1 && " ?!.。؟".includes(text.charAt(end - 1))) end -= 1;
  return digest(text.slice(0, end).replace(/^[ ¿¡]+/, ""));
}
