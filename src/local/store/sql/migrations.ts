import { toAsking } from "../../review/askings.js";
import { setupError } from "../errors.js";
import type { StoredTurn } from "../records.js";
import { countStatements } from "./counts.js";
import type { Database, Query, Session } from "./database.js";
import { parseData, ROWS_AT_ONCE, runEach, stretches } from "./statements.js";
import { askingStatements, turnStatements } from "./turn-tables.js";

type Step = string | ((session: Session) => Promise<void>);

/**
 * Entry n takes a database from format n to n + 1. Add new ones at the end, and never change one that
 * was released. Records are JSON in `data`; the other columns are only for finding and ranking them.
 */
const MIGRATIONS: Step[][] = [
  [
    "CREATE TABLE agentloop_settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    `CREATE TABLE agentloop_turns (
      id TEXT PRIMARY KEY, question_key TEXT UNIQUE, strength INTEGER NOT NULL, repeats INTEGER NOT NULL,
      updated_at BIGINT NOT NULL, labels TEXT NOT NULL, words TEXT NOT NULL, data TEXT NOT NULL)`,
    "CREATE INDEX agentloop_turns_by_age ON agentloop_turns (updated_at)",
    `CREATE INDEX agentloop_turns_by_rank ON agentloop_turns (strength DESC, repeats DESC, id)
      WHERE question_key IS NOT NULL`,
    `CREATE TABLE agentloop_memories (
      id TEXT PRIMARY KEY, scope_key TEXT UNIQUE, revision BIGINT NOT NULL UNIQUE, data TEXT)`,
    `CREATE TABLE agentloop_changes (
      id TEXT PRIMARY KEY, sequence BIGINT NOT NULL UNIQUE, memory_id TEXT, data TEXT NOT NULL)`,
    "CREATE INDEX agentloop_changes_by_memory ON agentloop_changes (memory_id)",
    "CREATE TABLE agentloop_vectors (text_key TEXT PRIMARY KEY, vector TEXT NOT NULL)",
    "INSERT INTO agentloop_settings (name, value) VALUES ('format', '0')",
  ],
  [
    "DROP INDEX agentloop_turns_by_rank",
    "ALTER TABLE agentloop_turns ADD COLUMN approval_key TEXT",
    `CREATE TABLE agentloop_askings (
      id TEXT PRIMARY KEY, turn_id TEXT NOT NULL, vote_key TEXT NOT NULL, session_key TEXT,
      updated_at BIGINT NOT NULL, data TEXT NOT NULL)`,
    `CREATE TABLE agentloop_counts (
      id TEXT PRIMARY KEY, kind TEXT NOT NULL, day TEXT NOT NULL, name TEXT NOT NULL, total BIGINT NOT NULL)`,
    "CREATE TABLE agentloop_marks (id TEXT PRIMARY KEY, revision BIGINT NOT NULL UNIQUE, data TEXT)",
    `CREATE TABLE agentloop_usage (
      id TEXT PRIMARY KEY, uses BIGINT NOT NULL DEFAULT 0, complaints BIGINT NOT NULL DEFAULT 0,
      last_used_at TEXT, last_check TEXT)`,
    enterTurns,
    `CREATE INDEX agentloop_turns_by_rank ON agentloop_turns (strength DESC, repeats DESC, id, updated_at)
      WHERE question_key IS NOT NULL`,
    "CREATE INDEX agentloop_turns_by_approval ON agentloop_turns (approval_key) WHERE approval_key IS NOT NULL",
    "CREATE INDEX agentloop_askings_by_turn ON agentloop_askings (turn_id, id)",
    "CREATE INDEX agentloop_askings_by_vote ON agentloop_askings (vote_key, id)",
    "CREATE INDEX agentloop_askings_by_session ON agentloop_askings (session_key, id) WHERE session_key IS NOT NULL",
    "CREATE INDEX agentloop_askings_by_age ON agentloop_askings (updated_at)",
  ],
];

export const READ_FORMAT = "SELECT value FROM agentloop_settings WHERE name = 'format'";

/** One transaction, so a process that is killed half-way leaves the old format whole. */
export async function migrate(database: Database): Promise<void> {
  const formatOn = async (query: Query): Promise<number> =>
    (await database.hasTables(query)) ? requireKnownFormat(await query(READ_FORMAT)) : 0;
  const format = await formatOn(database.reader.query);
  await database.prepare();
  if (format === MIGRATIONS.length) return;
  await database.transaction("everything", "SELECT 1", async (session) => {
    // Another process may have got the lock first.
    for (const step of MIGRATIONS.slice(await formatOn(session.query)).flat())
      await (typeof step === "string" ? session.query(step) : step(session));
    await session.query(
      "UPDATE agentloop_settings SET value = ? WHERE name = 'format'",
      String(MIGRATIONS.length),
    );
  });
}

export function requireKnownFormat([row]: Array<Record<string, unknown>>): number {
  const format = Number(row?.value);
  if (format <= MIGRATIONS.length) return format;
  throw setupError(
    `the database has format ${format}, which is newer than this release's ${MIGRATIONS.length}. It was left untouched. Upgrade agentloop-langchain.`,
  );
}

/** Counts the turns of format 1, enters them in their conversations, and renews the columns that differ. */
async function enterTurns(session: Session): Promise<void> {
  for await (const [stretch, ...bounds] of stretches(session.query, "turns", 5 * ROWS_AT_ONCE)) {
    const turns = parseData<StoredTurn>(
      await session.query(`SELECT data FROM agentloop_turns WHERE ${stretch}`, ...bounds),
    );
    const differing = turns.filter(
      ({ status, signals, metadata }) => status === "approved" || signals.thumbs_down || metadata.follows,
    );
    const inConversations = turns.filter(({ session_id }) => session_id);
    await runEach(session, [
      ...turnStatements(differing),
      ...askingStatements(inConversations.map((turn) => toAsking(turn, turn.turn_id, turn.created_at))),
      ...countStatements(turns.map((after) => ({ after }))),
    ]);
  }
}
