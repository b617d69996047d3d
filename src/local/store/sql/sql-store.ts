import { AgentLoopError, messageOf } from "../../../support/agent-loop-error.js";
import { setupError } from "../errors.js";
import type { Store, Tables } from "../store.js";
import type { Database, Session } from "./database.js";
import { memoryTables } from "./memory-tables.js";
import { FORMAT, migrate, READ_FORMAT, requireKnownFormat } from "./migrations.js";
import { turnTables } from "./turn-tables.js";

export function sqlStore(database: Database, limitsLists: boolean): Store {
  const tablesOn = (session: Session): Tables => ({
    ...turnTables(session, database.scanRows),
    ...memoryTables(session),
  });
  const readOnly = tablesOn({ ...database.reader, limitsLists });
  let opened: Promise<void> | undefined;
  let wasOpen = false;
  let closed = false;
  let failingSince: number | undefined;

  async function open(): Promise<void> {
    const { query } = database.reader;
    // Tables that have gone are being restored, and new ones would be in the way.
    if (wasOpen && !(await database.hasTables(query))) throw new Error("its tables are gone");
    if (wasOpen && requireKnownFormat(await query(READ_FORMAT)) === FORMAT) return;
    await migrate(database);
    wasOpen = true;
  }

  async function whenOpen<Result>(work: () => Promise<Result>): Promise<Result> {
    // Vectors may arrive after the end.
    if (closed) throw setupError("this loop is closed.");
    opened ??= open().catch((error) => {
      opened = undefined;
      throw error;
    });
    try {
      await opened;
      return await work();
    } catch (cause) {
      if (cause instanceof AgentLoopError) throw cause;
      // What comes back may be a backup in an older format.
      opened = undefined;
      const detail = messageOf(cause) || (cause as NodeJS.ErrnoException).code;
      throw new AgentLoopError(`The database failed: ${detail}.`, { code: "store_failed", cause });
    }
  }

  return {
    read: (work) => whenOpen(() => work(readOnly)),
    async write(work, lock = "memories") {
      try {
        const result = await whenOpen(() =>
          database.transaction(lock, READ_FORMAT, (session) => work(tablesOn(session)), requireOwnFormat),
        );
        failingSince = undefined;
        return result;
      } catch (error) {
        if (["store_failed", "invalid_setup"].includes((error as AgentLoopError).code))
          failingSince = Date.now();
        throw error;
      }
    },
    scrub: () => whenOpen(() => database.scrub()),
    failingSince: () => failingSince,
    async close() {
      closed = true;
      await opened?.catch(() => {});
      await database.close();
    },
  };
}

/** Since the database was opened, a newer release may have migrated it, or a backup may have replaced it. */
function requireOwnFormat(rows: Array<Record<string, unknown>>): void {
  if (requireKnownFormat(rows) < FORMAT) throw new Error("it is back in an older format");
}
