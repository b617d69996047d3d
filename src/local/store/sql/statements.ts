// Pieces of SQL that run unchanged on SQLite and on PostgreSQL.

import type { Paging } from "../../../support/paging.js";
import { breathe, chunksOf } from "../../../support/slices.js";
import { ALWAYS_LISTED, requireRoom } from "../list-limit.js";
import { NO_END } from "../memory-tables.js";
import type { Query, Session, Sql, Value } from "./database.js";

/** Well within what either database takes in one statement, and quick. */
export const ROWS_AT_ONCE = 200;

export type Row = Record<string, Value>;

export const placeholders = (values: unknown[]): string => `(${values.map(() => "?")})`;

/** LIKE would need escapes, and ignores case in only one of the two databases. */
export const holds = (column: string): string => `replace(${column}, ?, '') <> ${column}`;

export const pageValues = ({ limit = NO_END, offset = 0 }: Paging): Value[] => [limit, offset];

export const parseData = <Item>(rows: Array<Record<string, unknown>>): Item[] =>
  rows.flatMap(({ data }) => (data ? JSON.parse(data as string) : []));

export function insert(table: string, rows: Row[], onConflict = ""): Sql[] {
  return chunksOf(rows, ROWS_AT_ONCE).map((chunk) => {
    const columns = Object.keys(chunk[0] as Row);
    const text = `INSERT INTO agentloop_${table} (${columns}) VALUES ${chunk.map(() => placeholders(columns))} ${onConflict}`;
    return [text, ...chunk.flatMap((row) => Object.values(row))];
  });
}

/** The first column is the key. */
export function upsert(table: string, rows: Row[]): Sql[] {
  const [key, ...columns] = Object.keys(rows[0] ?? {});
  const updates = columns.map((column) => `${column} = excluded.${column}`);
  return insert(table, rows, `ON CONFLICT (${key}) DO UPDATE SET ${updates}`);
}

export function deleteWhere(table: string, column: string, values: string[]): Sql[] {
  return chunksOf(values, ROWS_AT_ONCE).map((chunk) => [
    `DELETE FROM agentloop_${table} WHERE ${column} IN ${placeholders(chunk)}`,
    ...chunk,
  ]);
}

export async function runEach({ query }: Session, statements: Sql[]): Promise<void> {
  for (const statement of statements) await query(...statement);
}

/** `select` ends in `IN`. */
export async function selectIn(query: Query, select: string, values: string[]): Promise<Row[]> {
  const rows: Row[] = [];
  for (const chunk of chunksOf(values, ROWS_AT_ONCE)) {
    if (rows.length > 0) await breathe();
    rows.push(...(await query<Row>(`${select} ${placeholders(chunk)}`, ...chunk)));
  }
  return rows;
}

/** In the order of `ids`. */
export async function recordsById<Item>(session: Session, table: string, ids: string[]): Promise<Item[]> {
  const records = new Map<string, Item>();
  let characters = 0;
  for (const chunk of chunksOf(ids, session.limitsLists ? ALWAYS_LISTED : ROWS_AT_ONCE)) {
    if (records.size > 0) await breathe();
    if (session.limitsLists) requireRoom(records.size + chunk.length, characters);
    const sql = `SELECT id, data FROM agentloop_${table} WHERE data IS NOT NULL AND id IN ${placeholders(chunk)}`;
    for (const { id, data } of await session.query<{ id: string; data: string }>(sql, ...chunk)) {
      characters += data.length;
      records.set(id, JSON.parse(data));
    }
  }
  return ids.flatMap((id) => records.get(id) ?? []);
}

/** Conditions that together cover a table, each at most `rows` of it. Other work runs between them. */
export async function* stretches(query: Query, table: string, rows: number): AsyncIterable<Sql> {
  const findEnd = `SELECT id FROM agentloop_${table} WHERE id > ? ORDER BY id LIMIT 1 OFFSET ?`;
  for (let start = ""; ; await breathe()) {
    const [end] = rows === Infinity ? [] : await query<{ id: string }>(findEnd, start, rows - 1);
    if (!end) return yield ["id > ?", start];
    yield ["id > ? AND id <= ?", start, end.id];
    start = end.id;
  }
}
