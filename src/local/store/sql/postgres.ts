import type { PoolClient, QueryResult } from "pg";
import { AgentLoopError } from "../../../support/agent-loop-error.js";
import { oneAtATime } from "../../../support/one-at-a-time.js";
import type { Report } from "../../../support/reporter.js";
import type { Lock } from "../store.js";
import { readConnectionString, unheededIn } from "./connection-string.js";
import type { Database, Query, Session, Sql, Value } from "./database.js";
import { type Storable, storableIn } from "./postgres-encoding.js";
import { connections, DEADLINE_MS, ignore } from "./postgres-pool.js";
import {
  findSchema,
  hasTablesIn,
  hasTablesOnPath,
  quoted,
  type Schema,
  schemaIn,
} from "./postgres-schema.js";
import { runEach } from "./statements.js";

// Any numbers would do, as long as every release uses the same ones.
const MEMORIES_LOCK = 7_462_019_385;
const TURNS_LOCK = 7_462_019_386;
const QUESTION_LOCKS = 746_201_938;

/** The protocol counts a statement's values in 16 bits. */
const MAX_VALUES = 30_000;

/** A process that freezes while it holds a lock is cut off, so that the others go on. */
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = ${DEADLINE_MS}`;

/** What is asked of a database once, before anything else. */
interface Traits {
  schema: Schema;
  storable: Storable | undefined;
}

/** Nothing is set for a whole session, since a pooler such as PgBouncer lends one to others between transactions. */
export function postgres(connectionString: string, report: Report): Database {
  const parameters = readConnectionString(connectionString);
  const pool = connections(parameters);
  const unheeded = unheededIn(parameters);
  if (unheeded.length > 0)
    report("invalid_setup", `These parts of the connection string have no effect: ${unheeded.join(", ")}.`);
  const inTurn = oneAtATime();
  let known: Promise<Traits> | undefined;

  async function withClient<Result>(work: (client: PoolClient) => Promise<Result>): Promise<Result> {
    const client = await pool.connect();
    try {
      const result = await work(client);
      client.release();
      return result;
    } catch (error) {
      // After our own refusal the connection is sound. Ending any other rolls back, whatever state it is in.
      const isSound = error instanceof AgentLoopError && (await client.query("ROLLBACK").catch(ignore));
      client.release(!isSound);
      throw error;
    }
  }

  function traits(): Promise<Traits> {
    known ??= withClient(async (client) => ({
      storable: await storableIn(client),
      schema: await findSchema(queryOn(client), schemaIn(parameters), report),
    })).catch((error) => {
      known = undefined;
      throw error;
    });
    return known;
  }

  const read: Query = async (...sql) => {
    const { schema, storable } = await traits();
    return withClient((client) => queryOn(client, storable, schema.name)(...sql));
  };

  const reader: Session = { query: read, together: (statements) => runEach(reader, statements) };

  const transact: Database["transaction"] = async (lock, opening, work, check) => {
    const { schema, storable } = await traits();
    const path = schema.name === undefined ? "" : `SET LOCAL search_path TO ${quoted(schema.name)};`;
    return withClient(async (client) => {
      const opened = client
        .query(`${BEGIN}; ${path} ${lockStatements(lock)}; ${opening}`)
        .then((results) => check?.((results as unknown as QueryResult[]).at(-1)?.rows ?? []));
      // Turns take two round trips: the first read goes out with BEGIN, and the writes with COMMIT.
      const isPipelined = Array.isArray(lock) && (client as { pipeline?: boolean }).pipeline === true;
      if (isPipelined) opened.catch(ignore);
      else await opened;
      const session = sessionAfter(opened, queryOn(client, storable), isPipelined);
      const result = await work(session);
      await opened;
      await session.query("COMMIT");
      return result;
    });
  };

  // Turns, whose writer keeps their order, pass a correction that waits for an import.
  const transaction: Database["transaction"] = (lock, ...rest) =>
    Array.isArray(lock) ? transact(lock, ...rest) : inTurn(() => transact(lock, ...rest));

  return {
    reader,
    transaction,
    scanRows: Infinity,
    async hasTables(query) {
      const { name } = (await traits()).schema;
      return name === undefined ? hasTablesOnPath(query, report) : hasTablesIn(query, name);
    },
    async prepare() {
      const { preparation } = (await traits()).schema;
      if (preparation) await transaction("everything", "SELECT 1", ({ query }) => query(...preparation));
    },
    // Its own vacuum reuses the space, and its log is out of our reach.
    scrub: async () => {},
    close: () => inTurn(() => pool.end()),
  };
}

/** Each query fails with the first failure before it, so a COMMIT succeeds only if all that it commits did. */
function sessionAfter(opened: Promise<unknown>, send: Query, isPipelined: boolean): Session {
  let sent = opened;
  function query<Row>(...sql: Sql): Promise<Row[]> {
    const rows = send<Row>(...sql);
    rows.catch(ignore);
    const inOrder = sent.then(() => rows);
    sent = inOrder;
    return inOrder;
  }
  return {
    query,
    async together(statements) {
      for (const statement of joined(statements)) {
        const written = query(...statement);
        if (isPipelined) written.catch(ignore);
        else await written;
      }
    },
  };
}

/** Always in the same order, so that two writers cannot deadlock. */
function lockStatements(lock: Lock): string {
  const exclusive = (key: number | string): string => `pg_advisory_xact_lock(${key})`;
  if (lock === "memories") return `SELECT ${exclusive(MEMORIES_LOCK)}`;
  if (lock === "turns") return `SELECT ${exclusive(TURNS_LOCK)}`;
  if (lock === "everything") return `SELECT ${exclusive(MEMORIES_LOCK)}, ${exclusive(TURNS_LOCK)}`;
  const questions = lock.map((key) =>
    exclusive(`${QUESTION_LOCKS}, ${Number.parseInt(key.slice(0, 7), 16)}`),
  );
  const calls = [`pg_advisory_xact_lock_shared(${TURNS_LOCK})`, ...new Set(questions.sort())];
  // Any wait for the table comes now, while a turn whose client gives up can still be left out.
  return `SELECT ${calls}; LOCK agentloop_turns IN ROW EXCLUSIVE MODE`;
}

/** Outside a transaction there is no SET LOCAL, so there each table is named with its `schema`. */
function queryOn(client: PoolClient, storable?: Storable, schema?: string): Query {
  return async <Row>(sql: string, ...values: Value[]): Promise<Row[]> => {
    let position = 0;
    let text = values.length > 0 ? sql.replaceAll("?", () => `$${++position}`) : sql;
    if (schema !== undefined) text = text.replace(/(?<![\w'])(?=agentloop_)/g, () => `${quoted(schema)}.`);
    return (await client.query(text, storable ? values.map(storable) : values)).rows;
  };
}

/** PostgreSQL runs the parts of a WITH last to first, so they are given in reverse to keep the order of locks. */
function joined(statements: Sql[]): Sql[] {
  const isTooLarge = statements.reduce((sum, { length }) => sum + length, 0) > MAX_VALUES;
  if (statements.length < 2 || isTooLarge) return statements;
  const reversed = statements.toReversed();
  const parts = reversed.map(([text], index) => `part${index} AS (${text})`);
  return [[`WITH ${parts} SELECT 1`, ...reversed.flatMap(([, ...values]) => values)]];
}
