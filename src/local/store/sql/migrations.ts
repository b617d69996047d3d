import { setupError } from "../errors.js";
import type { Database, Query } from "./database.js";
import { FORMAT_1 } from "./formats/format-1.js";
import { FORMAT_2 } from "./formats/format-2.js";
import { FORMAT_3 } from "./formats/format-3.js";

/** Entry n takes a database from format n to n + 1. Add new ones at the end. */
const MIGRATIONS = [FORMAT_1, FORMAT_2, FORMAT_3];

export const FORMAT = MIGRATIONS.length;

export const READ_FORMAT = "SELECT value FROM agentloop_settings WHERE name = 'format'";

/** One transaction, so a process that is killed half-way leaves the old format whole. */
export async function migrate(database: Database): Promise<void> {
  const formatOn = async (query: Query): Promise<number> =>
    (await database.hasTables(query)) ? requireKnownFormat(await query(READ_FORMAT)) : 0;
  const format = await formatOn(database.reader.query);
  await database.prepare();
  if (format === FORMAT) return;
  await database.transaction("everything", "SELECT 1", async (session) => {
    // Another process may have got the lock first.
    for (const step of MIGRATIONS.slice(await formatOn(session.query)).flat())
      await (typeof step === "string" ? session.query(step) : step(session.query));
    await session.query("UPDATE agentloop_settings SET value = ? WHERE name = 'format'", String(FORMAT));
  });
}

export function requireKnownFormat([row]: Array<Record<string, unknown>>): number {
  const format = Number(row?.value);
  if (format <= FORMAT) return format;
  throw setupError(
    `the database has format ${format}, which is newer than this release's ${FORMAT}. It was left untouched. Upgrade agentloop-langchain.`,
  );
}
