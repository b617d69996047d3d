// Which schema holds the tables.
import type { Report } from "../../../support/reporter.js";
import { setupError } from "../errors.js";
import type { Parameters } from "./connection-string.js";
import type { Query, Sql } from "./database.js";

/** Marks tables outside the schema that a connection string names as the ones that it means. */
const STANDS_FOR = "stands_for_schema";

export interface Schema {
  /** Missing when the connection's own search path decides. */
  name?: string;
  /** To run before the tables are made or migrated. */
  preparation?: Sql;
}

export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Prisma's `schema`, or the first of `search_path`. */
export function schemaIn({ schema, search_path = "" }: Parameters): string | undefined {
  const names = [...search_path.matchAll(/"([^"]+)"|[^\s,]+/g)].map(
    ([plain, exact]) => exact ?? plain.toLowerCase(),
  );
  return schema ?? names.find((name) => name !== "$user");
}

export async function findSchema(query: Query, name: string | undefined, report: Report): Promise<Schema> {
  if (name === undefined || (await hasTablesIn(query, name))) return { name };
  // Formats 1 and 2 were written to the default schema, whatever the connection string named.
  const [usual] = await query<{ name: string }>(
    `SELECT schemaname AS name FROM pg_tables WHERE schemaname = current_schema() AND tablename = 'agentloop_settings'
      AND pg_has_role(tableowner, 'USAGE')`,
  );
  const isOurs = "(name = 'format' AND value IN ('1', '2')) OR (name = ? AND value = ?)";
  if (
    usual &&
    (await query(`SELECT 1 FROM agentloop_settings WHERE ${isOurs}`, STANDS_FOR, name)).length > 0
  ) {
    report(
      "invalid_setup",
      `The tables in the schema ${usual.name} are used, since ${name} has none. Move them with ALTER TABLE … SET SCHEMA, or name ${usual.name} in the connection string.`,
    );
    const mark = "INSERT INTO agentloop_settings (name, value) VALUES (?, ?) ON CONFLICT DO NOTHING";
    return { ...usual, preparation: [mark, STANDS_FOR, name] };
  }
  // Even IF NOT EXISTS needs the right to make a schema.
  const exists = (await query("SELECT 1 FROM pg_namespace WHERE nspname = ?", name)).length > 0;
  return exists ? { name } : { name, preparation: [`CREATE SCHEMA IF NOT EXISTS ${quoted(name)}`] };
}

export async function hasTablesIn(query: Query, schema: string): Promise<boolean> {
  const sql = "SELECT 1 FROM pg_tables WHERE schemaname = ? AND tablename = 'agentloop_settings'";
  return (await query(sql, schema)).length > 0;
}

/** Tables further down the search path belong to another deployment, and must not be taken for ours. */
export async function hasTablesOnPath(query: Query, report: Report): Promise<boolean> {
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
