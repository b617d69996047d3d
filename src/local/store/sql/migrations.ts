import { setupError } from "../../errors.js";
import type { Database, Query } from "./database.js";

/**
 * Entry n takes a database from format n to n + 1. Add new ones at the end, and never change one that
 * was released. Records are JSON in `data`; the other columns are only for finding and ranking them.
 */
const MIGRATIONS: string[][] = [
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
];

export async function migrate(database: Database): Promise<void> {
  const formatOn = async (query: Query): Promise<number> =>
    (await database.hasTable("agentloop_settings", query)) ? readFormat(query) : 0;
  const format = await formatOn(database.query);
  await database.prepare();
  if (format === MIGRATIONS.length) return;
  await database.transaction(async (query) => {
    // Another process may have got the lock first.
    for (const statement of MIGRATIONS.slice(await formatOn(query)).flat()) await query(statement);
    await query("UPDATE agentloop_settings SET value = ? WHERE name = 'format'", String(MIGRATIONS.length));
  });
}

/** Throws on a format newer than this release knows. */
export async function readFormat(query: Query): Promise<number> {
  const [row] = await query("SELECT value FROM agentloop_settings WHERE name = 'format'");
  const format = Number(row?.value);
  if (format <= MIGRATIONS.length) return format;
  throw setupError(
    `the database has format ${format}, which is newer than this release's ${MIGRATIONS.length}. It was left untouched. Upgrade agentloop-langchain.`,
  );
}
