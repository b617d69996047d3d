import { oneAtATime } from "../../../support/one-at-a-time.js";
import type { Report } from "../../../support/reporter.js";
import type { Store, Tables } from "../store.js";
import { memoryTables } from "./memory-tables.js";
import { turnTables } from "./turn-tables.js";

export function inProcessStore(report: Report): Store {
  const memories = memoryTables();
  const tables: Tables = { ...memories, ...turnTables(memories.addUsage, report) };
  const inTurn = oneAtATime();
  return {
    read: (work) => work(tables),
    write: (work) => inTurn(() => work(tables)),
    scrub: async () => {},
    failingSince: () => undefined,
    close: async () => {},
  };
}
