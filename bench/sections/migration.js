// A large SQLite file of format 1 is opened whole, and a copy of it by processes that are killed on the way.
import { copyFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import Sqlite from "libsql";
import { databaseWith } from "../server/format-1.js";
import { newFile, startCommand } from "../server/running.js";
import { round, timed } from "../support/harness.js";

const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));

const open = (database) => startCommand(CHECKOUT, ["keys", "list", "--database", database]);

function inspect(file) {
  const database = new Sqlite(file);
  const [row] = database
    .prepare(`SELECT (SELECT value FROM agentloop_settings WHERE name = 'format') AS format,
      (SELECT COUNT(*) FROM sqlite_schema WHERE type = 'table') AS tables,
      (SELECT COUNT(data) FROM agentloop_memories) AS memories, (SELECT COUNT(*) FROM agentloop_turns) AS turns`)
    .all();
  database.close();
  return row;
}

export default async function migration() {
  const [whole, killed] = [databaseWith({ memories: 100_000, turns: 200_000 }), newFile("loop.db")];
  copyFileSync(whole, killed);
  const table = { before: inspect(whole) };
  const ms = await timed(() => open(whole).ended);
  table[`migrated in ${round(ms / 1_000)} s`] = inspect(whole);
  for (const share of [0.25, 0.5, 0.75]) {
    const { stop } = open(killed);
    await sleep(share * ms);
    await stop();
    table[`killed after ${100 * share}% of that time`] = inspect(killed);
  }
  await open(killed).ended;
  table["then left to end"] = inspect(killed);
  console.table(table);
}
