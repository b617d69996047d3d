import type { Report } from "../../support/reporter.js";
import { inProcessStore } from "./in-process/in-process-store.js";
import { isPostgres, mayHoldPassword } from "./location.js";
import { postgres } from "./sql/postgres.js";
import { sqlStore } from "./sql/sql-store.js";
import { sqlite } from "./sql/sqlite.js";
import type { Store } from "./store.js";

export function openStore(database: string | undefined, report: Report, limitsLists: boolean): Store {
  if (database === undefined || database === ":memory:") return inProcessStore(report);
  if (isPostgres(database)) return sqlStore(postgres(database, report), limitsLists);
  if (mayHoldPassword(database))
    report(
      "invalid_setup",
      "`database` looks like a connection string, but a SQLite file has that name, and is used.",
    );
  return sqlStore(sqlite(database), limitsLists);
}
