import { PagePicker } from "../../../support/paging.js";
import { NO_END } from "../memory-tables.js";
import type { TurnRecord } from "../records.js";
import { ANY, byRank, requiredTexts, turnColumns } from "../turn-columns.js";
import type { Entries, TurnFilter, TurnRank, TurnStep, TurnTables } from "../turn-tables.js";
import { ASKING, askingStatements, askingTables, toAsking } from "./asking-tables.js";
import { countPending, countStatements, DELETE_EMPTY_COUNTS, readTraffic } from "./counts.js";
import type { Session, Sql } from "./database.js";
import { usageStatements } from "./memory-tables.js";
import {
  deleteWhere,
  holds,
  pageValues,
  parseData,
  placeholders,
  ROWS_AT_ONCE,
  type Row,
  recordsById,
  runEach,
  stretches,
  upsert,
} from "./statements.js";

const RANK = "id, strength, repeats, updated_at";
const IN_RANK_ORDER = "ORDER BY strength DESC, repeats DESC, id";

type Ranking = { ranks: TurnRank[]; total: number };

export function turnTables(session: Session, scanRows: number): TurnTables {
  const { query } = session;

  async function rankAll(filter: TurnFilter, since: number): Promise<Ranking> {
    // The sum keeps the planner off the index by age, with which it would sort every turn.
    const rows = await query<Row>(
      `SELECT ${RANK} FROM agentloop_turns WHERE question_key IS NOT NULL AND updated_at + 0 >= ?
        ${IN_RANK_ORDER} LIMIT ? OFFSET ?`,
      since,
      ...pageValues(filter),
    );
    return { ranks: rows.map(toRank), total: (await countPending(query, since)).get(ANY) ?? 0 };
  }

  async function rankMatching(filter: TurnFilter, since: number): Promise<Ranking> {
    const required = requiredTexts(filter);
    const picker = new PagePicker(filter, byRank);
    let total = 0;
    for await (const [stretch, ...bounds] of stretches(query, "turns", scanRows)) {
      // Written so that no index but the stretch's can be chosen.
      const rows = await query<Row>(
        `SELECT ${RANK}, COUNT(*) OVER () AS total FROM agentloop_turns
          WHERE ${stretch} AND length(question_key) > 0 AND updated_at + 0 >= ?
          AND ${required.map(([column]) => holds(column)).join(" AND ")}
          ORDER BY strength + 0 DESC, repeats DESC, id LIMIT ?`,
        ...bounds,
        since,
        ...required.map(([, part]) => part),
        Math.min(picker.reach, NO_END),
      );
      total += Number(rows[0]?.total ?? 0);
      for (const row of rows) picker.add(toRank(row));
    }
    return { ranks: picker.page(), total };
  }

  async function putTurns(steps: TurnStep[], entries?: Entries): Promise<void> {
    // Deleted first, since a new turn may take over the key.
    const deleted = steps.flatMap(({ before, after }) => (before && !after ? before.turn_id : []));
    await runEach(session, [
      ...deleteWhere("turns", "id", deleted),
      ...deleteWhere("askings", "id", entries?.withdrawn ?? []),
    ]);
    await session.together([
      ...turnStatements(steps.flatMap(({ after }) => after ?? [])),
      ...askingStatements(entries?.askings ?? []),
      ...usageStatements(entries?.usage ?? new Map()),
      ...countStatements(steps, entries?.traffic),
    ]);
  }

  async function holding(table: string, columns: string, text: string): Promise<Row[]> {
    const pages: Row[][] = [];
    for await (const [stretch, ...bounds] of stretches(query, table, scanRows)) {
      const sql = `SELECT ${columns} FROM agentloop_${table} WHERE ${stretch} AND ${holds("data")}`;
      pages.push(await query(sql, ...bounds, text));
    }
    return pages.flat();
  }

  return {
    turns: (ids) => recordsById(session, "turns", ids),
    async turnsByKey(keys) {
      const where = `question_key IN ${placeholders(keys)} OR approval_key IN ${placeholders(keys)}`;
      return parseData(await query(`SELECT data FROM agentloop_turns WHERE ${where}`, ...keys, ...keys));
    },
    rankTurns: (filter, since) => (requiredTexts(filter).length > 0 ? rankMatching : rankAll)(filter, since),
    countPending: (since) => countPending(query, since),
    putTurns,
    async deleteExpired(time) {
      const oldest = (column: string, table: string): Promise<Row[]> =>
        query(
          `SELECT ${column} FROM agentloop_${table} WHERE updated_at < ? ORDER BY updated_at LIMIT ?`,
          time,
          ROWS_AT_ONCE,
        );
      const [turns, askings] = [await oldest("data", "turns"), await oldest("id", "askings")];
      await putTurns(parseData<TurnRecord>(turns).map((before) => ({ before })));
      await runEach(session, [
        ...deleteWhere(
          "askings",
          "id",
          askings.map(({ id }) => String(id)),
        ),
        DELETE_EMPTY_COUNTS,
      ]);
      return Math.max(turns.length, askings.length) === ROWS_AT_ONCE;
    },
    ...askingTables(session),
    tidyCounts: () => runEach(session, [DELETE_EMPTY_COUNTS]),
    async tracesOf(userId) {
      const text = `"user_id":${JSON.stringify(userId)}`;
      return {
        turns: parseData(await holding("turns", "data", text)),
        askings: (await holding("askings", ASKING, text)).map(toAsking),
      };
    },
    traffic: (fromDay) => readTraffic(query, fromDay),
  };
}

function turnStatements(turns: TurnRecord[]): Sql[] {
  return upsert(
    "turns",
    turns.map((turn) => ({ ...turnColumns(turn), data: JSON.stringify(turn) })),
  );
}

const toRank = ({ id, strength, repeats, updated_at }: Row): TurnRank => ({
  id: id as string,
  strength: strength as number,
  repeats: repeats as number,
  updated_at: Number(updated_at),
});
