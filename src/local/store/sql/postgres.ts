import type { Pool, PoolClient } from "pg";
import { type Database, loadDriver, type Query, type Value } from "./database.js";

/** Any number would do, as long as every release uses the same one. */
const WRITE_LOCK = 7_462_019_385;
const DEADLINE_MS = 30_000;

/** A process that freezes while it holds the lock is cut off, so that the others go on. */
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL idle_in_transaction_session_timeout = ${DEADLINE_MS};
  SELECT pg_advisory_xact_lock(${WRITE_LOCK})`;

/** A broken connection also fails its query. Without a listener it would end the process. */
const ignore = (): void => {};

export function postgres(connectionString: string): Database {
  const driver = loadDriver<{ Pool: typeof Pool }>("pg", "PostgreSQL");
  const pool = new driver.Pool({
    connectionString,
    max: 4,
    connectionTimeoutMillis: 5_000,
    query_timeout: DEADLINE_MS,
    allowExitOnIdle: true,
  });
  pool.on("error", ignore).on("connect", (client) => client.on("error", ignore));
  return {
    query: queryOn(pool),
    async transaction(work) {
      const client = await pool.connect();
      try {
        await client.query(BEGIN);
        const result = await work(queryOn(client));
        await client.query("COMMIT");
        client.release();
        return result;
      } catch (error) {
        // Ending the connection rolls back, whatever state it is in.
        client.release(true);
        throw error;
      }
    },
    async hasTable(name, query) {
      const sql = "SELECT 1 FROM pg_tables WHERE tablename = ? AND schemaname = ANY (current_schemas(false))";
      return (await query(sql, name)).length > 0;
    },
    prepare: async () => {},
    close: () => pool.end(),
  };
}

function queryOn(connection: Pool | PoolClient): Query {
  return async <Row>(sql: string, ...values: Value[]): Promise<Row[]> => {
    let position = 0;
    const numbered = sql.replaceAll("?", () => `$${++position}`);
    return (await connection.query(numbered, values)).rows;
  };
}
