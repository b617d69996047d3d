import type { Report } from "../../support/reporter.js";
import { memoryStore } from "./memory/memory-store.js";
import { postgres } from "./sql/postgres.js";
import { sqlStore } from "./sql/sql-store.js";
import { sqlite } from "./sql/sqlite.js";
import type { Store } from "./store.js";

export const isPostgres = (database: string): boolean => /^postgres(ql)?:\/\//i.test(database);

export function openStore(database: string | undefined, report: Report): Store {
  if (database === undefined || database === ":memory:") return memoryStore(report);
  return sqlStore(isPostgres(database) ? postgres(database, report) : sqlite(database));
}
