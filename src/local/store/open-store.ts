import { memoryStore } from "./memory-store.js";
import { postgres } from "./sql/postgres.js";
import { sqlStore } from "./sql/sql-store.js";
import { sqlite } from "./sql/sqlite.js";
import type { Store } from "./store.js";

export const isPostgres = (database: string): boolean => /^postgres(ql)?:\/\//i.test(database);

export function openStore(database: string | undefined): Store {
  if (database === undefined || database === ":memory:") return memoryStore();
  return sqlStore(isPostgres(database) ? postgres(database) : sqlite(database));
}
