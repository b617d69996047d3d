import { randomBytes } from "node:crypto";
import { chunksOf } from "../../../support/slices.js";
import { scopeKey } from "../keys.js";
import { type Fed, type MemoryTables, NO_END } from "../memory-tables.js";
import type { MemoryRecord, Standing, Usage } from "../records.js";
import { KEYS_SETTING } from "../store.js";
import type { Session, Sql, Value } from "./database.js";
import {
  deleteWhere,
  insert,
  pageValues,
  parseData,
  ROWS_AT_ONCE,
  type Row,
  recordsById,
  runEach,
  selectIn,
  stretches,
  upsert,
} from "./statements.js";

const SETTING = "SELECT value FROM agentloop_settings WHERE name = ?";
const stampOf = (kind: keyof Fed): string =>
  `(SELECT stamp FROM agentloop_stamps WHERE kind = '${kind}' AND revision = ?) AS ${kind}_stamp`;
const highestOf = (kind: keyof Fed): string => `(SELECT MAX(revision) FROM agentloop_${kind}) AS ${kind}`;
/** It takes the tables in the order in which a restore from pg_dump locks them, or the two could deadlock. */
const HEAD = `SELECT ${stampOf("memories")}, ${stampOf("marks")}, (${SETTING}) AS access_keys,
  ${highestOf("memories")}, ${highestOf("marks")}`;

const textOf = (value: Value | undefined): string | undefined => (value as string | null) ?? undefined;

export function memoryTables(session: Session): MemoryTables {
  const { query } = session;
  const run = (statements: Sql[]): Promise<void> => runEach(session, statements);

  /** Safe because these writers take turns, which also makes the numbers visible in order. */
  async function next(table: string, column: string): Promise<number> {
    const [row] = await query(`SELECT MAX(${column}) AS highest FROM agentloop_${table}`);
    return Number(row?.highest ?? 0) + 1;
  }

  async function* pagesOf(table: string): AsyncIterable<Row[]> {
    for await (const [stretch, ...bounds] of stretches(query, table, 5 * ROWS_AT_ONCE))
      yield query<Row>(`SELECT * FROM agentloop_${table} WHERE ${stretch}`, ...bounds);
  }

  return {
    async head(known) {
      const [row = {}] = await query<Row>(HEAD, known.memories, known.marks, KEYS_SETTING);
      return {
        memories: { highest: Number(row.memories), stamp: textOf(row.memories_stamp) },
        marks: { highest: Number(row.marks), stamp: textOf(row.marks_stamp) },
        keys: textOf(row.access_keys),
      };
    },
    async revisions(kind, { above, below }, limit) {
      const sql = `SELECT id, revision, data,
          (SELECT stamp FROM agentloop_stamps WHERE kind = '${kind}' AND revision = fed.revision) AS stamp
        FROM agentloop_${kind} AS fed WHERE revision > ? AND revision < ? ORDER BY revision DESC LIMIT ?`;
      return (await query<Row>(sql, above, below, limit)).map(({ id, revision, data, stamp }) => ({
        stamp: textOf(stamp),
        id: id as string,
        revision: Number(revision),
        record: data ? JSON.parse(data as string) : undefined,
      }));
    },
    // A deleted record leaves an empty row, from which other processes learn that it is gone.
    async put(kind, records) {
      if (records.length === 0) return;
      const first = await next(kind, "revision");
      const rows = records.map(([id, record], index) => ({
        id,
        ...(kind === "memories" && { scope_key: record ? scopeKey(record as MemoryRecord) : null }),
        revision: first + index,
        data: record ? JSON.stringify(record) : null,
      }));
      const stamp = { kind, revision: first + rows.length - 1, stamp: randomBytes(8).toString("hex") };
      await run([
        ...upsert(kind, rows),
        ...insert("stamps", [stamp], "ON CONFLICT (kind, revision) DO UPDATE SET stamp = excluded.stamp"),
      ]);
    },
    memories: (ids) => recordsById(session, "memories", ids),
    memoriesInScope: async (keys) =>
      parseData(await selectIn(query, "SELECT data FROM agentloop_memories WHERE scope_key IN", keys)),
    marks: (ids) => recordsById(session, "marks", ids),
    async marksBeyond(count) {
      const sql =
        "SELECT id FROM agentloop_marks WHERE data IS NOT NULL ORDER BY revision DESC LIMIT ? OFFSET ?";
      return (await query<{ id: string }>(sql, NO_END, count)).map(({ id }) => id);
    },

    async standings(ids) {
      const standings = new Map<string, Standing>();
      const pages = ids
        ? [await selectIn(query, "SELECT * FROM agentloop_usage WHERE id IN", ids)]
        : pagesOf("usage");
      for await (const rows of pages)
        for (const row of rows) standings.set(row.id as string, toStanding(row));
      return standings;
    },
    addUsage: (usage) => run(usageStatements(usage)),
    putChecks: (checks) =>
      run(
        upsert(
          "usage",
          [...checks].map(([id, check]) => ({ id, last_check: JSON.stringify(check) })),
        ),
      ),

    change: async (id) => (await recordsById<never>(session, "changes", [id]))[0],
    async changes({ memory_id, ...paging }) {
      const [where, ...values] = memory_id ? ["WHERE memory_id = ?", memory_id] : [""];
      const sql = `SELECT id FROM agentloop_changes ${where} ORDER BY sequence DESC LIMIT ? OFFSET ?`;
      const ids = (await query<{ id: string }>(sql, ...values, ...pageValues(paging))).map(({ id }) => id);
      return recordsById(session, "changes", ids);
    },
    async *allChanges() {
      for await (const rows of pagesOf("changes")) yield parseData(rows);
    },
    async putChanges(changes) {
      const first = await next("changes", "sequence");
      const rows = changes.map((change, index) => ({
        id: change.change_id,
        sequence: first + index,
        memory_id: change.memory_id ?? null,
        data: JSON.stringify(change),
      }));
      await run(insert("changes", rows, "ON CONFLICT (id) DO UPDATE SET data = excluded.data"));
    },
    deleteChanges: (ids) => run(deleteWhere("changes", "id", ids)),

    setting: async (name) => (await query<{ value: string }>(SETTING, name))[0]?.value,
    putSetting: (name, value) => run(upsert("settings", [{ name, value }])),

    async vectors(keys) {
      const rows = await selectIn(
        query,
        "SELECT text_key, vector FROM agentloop_vectors WHERE text_key IN",
        keys,
      );
      return new Map(rows.map(({ text_key, vector }) => [text_key as string, vector as string]));
    },
    putVector: (text_key, vector) => run(upsert("vectors", [{ text_key, vector }])),
    deleteVectors: (keys) =>
      run(keys ? deleteWhere("vectors", "text_key", keys) : [["DELETE FROM agentloop_vectors"]]),
  };
}

export function usageStatements(usage: Map<string, Usage>): Sql[] {
  // Every writer takes the rows in one order, so that two cannot deadlock.
  return chunksOf([...usage.keys()].sort(), ROWS_AT_ONCE).map((ids) => [
    `INSERT INTO agentloop_usage (id, uses, complaints, last_used_at)
      SELECT column1, CAST(column2 AS BIGINT), CAST(column3 AS BIGINT), column4
      FROM (VALUES ${ids.map(() => "(?, ?, ?, ?)")}) AS given
      WHERE EXISTS (SELECT 1 FROM agentloop_memories WHERE id = column1) ORDER BY column1
      ON CONFLICT (id) DO UPDATE SET uses = agentloop_usage.uses + excluded.uses,
        complaints = agentloop_usage.complaints + excluded.complaints,
        last_used_at = COALESCE(excluded.last_used_at, agentloop_usage.last_used_at)`,
    ...ids.flatMap((id) => {
      const { uses, complaints, last_used_at } = usage.get(id) as Usage;
      return [id, uses, complaints, last_used_at ?? null];
    }),
  ]);
}

function toStanding({ uses, complaints, last_used_at, last_check }: Row): Standing {
  return {
    uses: Number(uses),
    complaints: Number(complaints),
    ...(last_used_at && { last_used_at: last_used_at as string }),
    ...(last_check && { last_check: JSON.parse(last_check as string) }),
  };
}
