import { chunksOf } from "../../../support/slices.js";
import { digest } from "../keys.js";
import type { Asking } from "../records.js";
import type { AskingFilter, TurnTables } from "../turn-tables.js";
import type { Session, Sql } from "./database.js";
import { deleteWhere, holds, insert, placeholders, ROWS_AT_ONCE, type Row, runEach } from "./statements.js";

/** The columns that `toAsking` reads. */
export const ASKING = "turn_id, question_key, data";

export function askingTables(
  session: Session,
): Pick<TurnTables, "askings" | "thumbsOn" | "moveAskings" | "deleteAskings"> {
  const select = async (where: string, ...values: Array<string | number>): Promise<Asking[]> =>
    (await session.query<Row>(`SELECT ${ASKING} FROM agentloop_askings WHERE ${where}`, ...values)).map(
      toAsking,
    );
  return {
    askings(filter, limit) {
      const given = Object.entries(columnsOf(filter)).filter(([, value]) => value !== null);
      const where = given.map(([column]) => `${column} = ?`).join(" AND ");
      return select(`${where} ORDER BY id DESC LIMIT ?`, ...given.map(([, value]) => value as string), limit);
    },
    thumbsOn: (turnId) => select(`turn_id = ? AND ${holds("data")}`, turnId, '"thumbs_'),
    moveAskings(from, to, ids) {
      const move = "UPDATE agentloop_askings SET turn_id = ? WHERE turn_id = ?";
      const some = (chunk: string[]): Sql => [`${move} AND id IN ${placeholders(chunk)}`, to, from, ...chunk];
      return runEach(session, ids ? chunksOf(ids, ROWS_AT_ONCE).map(some) : [[move, to, from]]);
    },
    deleteAskings: (ids) => runEach(session, deleteWhere("askings", "id", ids)),
  };
}

export function askingStatements(askings: Asking[]): Sql[] {
  const rows = askings.map((asking) => ({
    id: asking.id,
    ...columnsOf(asking),
    updated_at: Date.parse(asking.created_at),
    data: JSON.stringify({ ...asking, turn_id: undefined, question_key: undefined }),
  }));
  return insert("askings", rows);
}

export const toAsking = ({ data, ...columns }: Row): Asking => ({
  ...JSON.parse(data as string),
  ...columns,
});

function columnsOf({ turn_id, question_key, vote_key, session_id, answer_id }: AskingFilter): Row {
  // An application's ids may hold characters that PostgreSQL refuses.
  const keyOf = (id?: string): string | null => (id === undefined ? null : digest(id));
  return {
    turn_id: turn_id ?? null,
    question_key: question_key ?? null,
    vote_key: vote_key ?? null,
    session_key: keyOf(session_id),
    answer_key: keyOf(answer_id),
  };
}
