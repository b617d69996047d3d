import type { Pool, PoolClient, QueryResult } from "pg";
import { AgentLoopError } from "../../../support/agent-loop-error.js";
import { oneAtATime } from "../../../support/one-at-a-time.js";
import type { Report } from "../../../support/reporter.js";
import { setupError } from "../errors.js";
import type { Lock } from "../store.js";
import type { Database, Query, Session, Sql, Transaction, Value } from "./database.js";
import { loadPostgres } from "./drivers.js";

// Any numbers would do, as long as every release uses the same ones.
const MEMORIES_LOCK = 7_462_019_385;
const TURNS_LOCK = 7_462_019_386;
const QUESTION_LOCKS = 746_201_938;

const DEADLINE_MS = 30_000;
/** The protocol counts a statement's values in 16 bits. */
const MAX_VALUES = 30_000;

/** A process that freezes while it holds a lock is cut off, so that the others go on. */
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = ${DEADLINE_MS}`;

/** A broken connection also fails its query. Without a listener it would end the process. */
const ignore = (): void => {};

export function postgres(connectionString: string, report: Report): Database {
  const pool = new (loadPostgres().Pool)({
    connectionString,
    max: 6,
    connectionTimeoutMillis: 5_000,
    query_timeout: DEADLINE_MS,
    allowExitOnIdle: true,
  });
  pool.on("error", ignore).on("connect", (client) => client.on("error", ignore));
  // Turns have a lane of their own, so that they pass a correction that waits for an import.
  const lanes = { turns: oneAtATime(), others: oneAtATime() };
  return {
    reader: sessionOn(pool),
    transaction: (lock, opening, work) =>
      (Array.isArray(lock) ? lanes.turns : lanes.others)(() =>
        transact(pool, `${BEGIN}; SELECT ${lockCalls(lock)}; ${opening}`, work),
      ),
    scanRows: Infinity,
    hasTables: (query) => hasOwnTables(query, report),
    prepare: async () => {},
    // Its own vacuum reuses the space, and its log is out of our reach.
    scrub: async () => {},
    close: () => lanes.turns(() => lanes.others(() => pool.end())),
  };
}

/** Always in the same order, so that two writers cannot deadlock. */
function lockCalls(lock: Lock): string[] {
  const exclusive = (key: number | string): string => `pg_advisory_xact_lock(${key})`;
  if (lock === "memories") return [exclusive(MEMORIES_LOCK)];
  if (lock === "turns") return [exclusive(TURNS_LOCK)];
  if (lock === "everything") return [exclusive(MEMORIES_LOCK), exclusive(TURNS_LOCK)];
  const questions = lock.map((key) =>
    exclusive(`${QUESTION_LOCKS}, ${Number.parseInt(key.slice(0, 7), 16)}`),
  );
  return [`pg_advisory_xact_lock_shared(${TURNS_LOCK})`, ...new Set(questions.sort())];
}

async function transact<Result>(
  pool: Pool,
  begin: string,
  work: (session: Transaction) => Promise<Result>,
): Promise<Result> {
  const client = await pool.connect();
  try {
    const results = (await client.query(begin)) as unknown as QueryResult[];
    const result = await work({ ...sessionOn(client), opening: results.at(-1)?.rows ?? [] });
    await client.query("COMMIT");
    client.release();
    return result;
  } catch (error) {
    // After our own refusal the connection is sound. Ending any other rolls back, whatever state it is in.
    const isSound = error instanceof AgentLoopError && (await client.query("ROLLBACK").catch(ignore));
    client.release(!isSound);
    throw error;
  }
}

/** Tables further down the search path belong to another deployment, and must not be taken for ours. */
async function hasOwnTables(query: Query, report: Report): Promise<boolean> {
  const [found] = await query<{ holder: string; own: string }>(
    `SELECT nspname AS holder, current_schema() AS own FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
      WHERE pg_class.oid = to_regclass('agentloop_settings')`,
  );
  if (!found || found.holder === found.own) return found !== undefined;
  const { holder, own } = found;
  // Format 1 took the first tables on the path, so these may well be the ones that the user expects.
  if ((await query("SELECT 1 FROM agentloop_settings WHERE name = 'format' AND value = '1'")).length > 0) {
    throw setupError(
      `the search path starts with ${own}, but the tables are in ${holder}. Set search_path=${holder} to use those, or search_path=${own} to start new ones.`,
    );
  }
  report(
    "invalid_setup",
    `New tables are made in the schema ${own}. To use those in ${holder}, put it first in search_path.`,
  );
  return false;
}

function sessionOn(connection: Pool | PoolClient): Session {
  const query = async <Row>(sql: string, ...values: Value[]): Promise<Row[]> => {
    let position = 0;
    const numbered = sql.replaceAll("?", () => `$${++position}`);
    return (await connection.query(numbered, values)).rows;
  };
  return {
    query,
    async together(statements) {
      const isTooLarge = statements.reduce((sum, { length }) => sum + length, 0) > MAX_VALUES;
      for (const statement of isTooLarge ? statements : joined(statements)) await query(...statement);
    },
  };
}

/** PostgreSQL runs the parts of a WITH last to first, so they are given in reverse to keep the order of locks. */
function joined(statements: Sql[]): Sql[] {
  if (statements.length < 2) return statements;
  const reversed = statements.toReversed();
  const parts = reversed.map(([text], index) => `part${index} AS (${text})`);
  return [[`WITH ${parts} SELECT 1`, ...reversed.flatMap(([, ...values]) => values)]];
}
