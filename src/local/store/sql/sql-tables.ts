// Every statement here runs unchanged on SQLite and on PostgreSQL.
import { scopeKey } from "../../keys.js";
import type { Paging, TurnFilter } from "../../records.js";
import type { Tables } from "../store.js";
import { requiredTexts, turnColumns } from "../turn-columns.js";
import type { Query, Value } from "./database.js";

export function sqlTables(query: Query): Tables {
  const records = async <Item>(sql: string, ...values: Value[]): Promise<Item[]> =>
    (await query<{ data: string | null }>(sql, ...values)).flatMap(({ data }) =>
      data ? JSON.parse(data) : [],
    );
  const one = async <Item>(table: string, column: string, value: string): Promise<Item | undefined> =>
    (await records<Item>(`SELECT data FROM agentloop_${table} WHERE ${column} = ?`, value))[0];
  const run = async (sql: string, ...values: Value[]): Promise<void> => void (await query(sql, ...values));

  /** The first column is the key. */
  function put(table: string, row: Record<string, Value>): Promise<void> {
    const columns = Object.keys(row);
    const updates = columns.slice(1).map((column) => `${column} = excluded.${column}`);
    return run(
      `INSERT INTO agentloop_${table} (${columns}) VALUES (${columns.map(() => "?")})
        ON CONFLICT (${columns[0]}) DO UPDATE SET ${updates}`,
      ...Object.values(row),
    );
  }

  /** Safe because writers take turns, which also makes the numbers visible in order. */
  async function next(table: string, column: string): Promise<number> {
    const [row] = await query(`SELECT MAX(${column}) AS highest FROM agentloop_${table}`);
    return Number(row?.highest ?? 0) + 1;
  }

  return {
    turn: (id) => one("turns", "id", id),
    pendingTurn: (key) => one("turns", "question_key", key),
    pendingTurns(filter, since) {
      const [from, ...values] = pendingMatching(filter, since);
      const sql = `SELECT data ${from} ORDER BY strength DESC, repeats DESC, id LIMIT ? OFFSET ?`;
      return records(sql, ...values, ...range(filter));
    },
    async countPending(filter, since) {
      const [from, ...values] = pendingMatching(filter, since);
      const rows = await query(`SELECT labels, COUNT(*) AS total ${from} GROUP BY labels`, ...values);
      return rows.map(({ labels, total }) => ({ labels: String(labels), count: Number(total) }));
    },
    putTurn: (turn) => put("turns", { id: turn.turn_id, ...turnColumns(turn), data: JSON.stringify(turn) }),
    deleteTurn: (id) => run("DELETE FROM agentloop_turns WHERE id = ?", id),
    deleteTurnsBefore: (time) => run("DELETE FROM agentloop_turns WHERE updated_at < ?", time),

    memory: (id) => one("memories", "id", id),
    memoryInScope: (key) => one("memories", "scope_key", key),
    // A deleted memory leaves an empty row, from which other processes learn that it is gone.
    putMemory: async (id, memory) =>
      put("memories", {
        id,
        scope_key: memory ? scopeKey(memory) : null,
        revision: await next("memories", "revision"),
        data: memory ? JSON.stringify(memory) : null,
      }),
    async memoriesAfter(after, limit) {
      const sql =
        "SELECT id, revision, data FROM agentloop_memories WHERE revision > ? ORDER BY revision LIMIT ?";
      const rows = await query<{ id: string; revision: unknown; data: string | null }>(sql, after, limit);
      return rows.map(({ id, revision, data }) => ({
        id,
        revision: Number(revision),
        memory: data ? JSON.parse(data) : undefined,
      }));
    },

    change: (id) => one("changes", "id", id),
    changes({ memory_id, ...paging }) {
      const [where, ...values] = memory_id ? ["WHERE memory_id = ?", memory_id] : [""];
      const sql = `SELECT data FROM agentloop_changes ${where} ORDER BY sequence DESC LIMIT ? OFFSET ?`;
      return records(sql, ...values, ...range(paging));
    },
    putChange: async (change) =>
      run(
        `INSERT INTO agentloop_changes (id, sequence, memory_id, data) VALUES (?, ?, ?, ?)
          ON CONFLICT (id) DO UPDATE SET data = excluded.data`,
        change.change_id,
        await next("changes", "sequence"),
        change.memory_id ?? null,
        JSON.stringify(change),
      ),

    setting: async (name) =>
      (await query<{ value: string }>("SELECT value FROM agentloop_settings WHERE name = ?", name))[0]?.value,
    putSetting: (name, value) => put("settings", { name, value }),

    async vectors(keys) {
      const sql = `SELECT text_key, vector FROM agentloop_vectors WHERE text_key IN (${keys.map(() => "?")})`;
      const rows = await query<{ text_key: string; vector: string }>(sql, ...keys);
      return new Map(rows.map(({ text_key, vector }) => [text_key, vector]));
    },
    putVector: (text_key, vector) => put("vectors", { text_key, vector }),
    deleteVectors: () => run("DELETE FROM agentloop_vectors"),
  };
}

function pendingMatching(filter: TurnFilter, since: number): [string, ...Value[]] {
  const required = requiredTexts(filter);
  // LIKE would need escapes, and ignores case in only one of the two databases.
  const conditions = required.map(([column]) => ` AND replace(${column}, ?, '') <> ${column}`).join("");
  const from = `FROM agentloop_turns WHERE question_key IS NOT NULL AND updated_at >= ?${conditions}`;
  return [from, since, ...required.map(([, part]) => part)];
}

function range({ limit = Number.MAX_SAFE_INTEGER, offset = 0 }: Paging): Value[] {
  return [limit, offset];
}
