import { AgentLoopError, messageOf } from "../../../support/agent-loop-error.js";
import { setupError } from "../errors.js";
import type { Store, Tables } from "../store.js";
import type { Database, Session } from "./database.js";
import { memoryTables } from "./memory-tables.js";
import { migrate, READ_FORMAT, requireKnownFormat } from "./migrations.js";
import { turnTables } from "./turn-tables.js";

export function sqlStore(database: Database): Store {
  const tablesOn = (session: Session): Tables => ({
    ...turnTables(session, database.scanRows),
    ...memoryTables(session),
  });
  const readOnly = tablesOn(database.reader);
  let opened: Promise<void> | undefined;
  let closed = false;
  let failingSince: number | undefined;

  async function whenOpen<Result>(work: () => Promise<Result>): Promise<Result> {
    // Vectors may arrive after the end.
    if (closed) throw setupError("this loop is closed.");
    // A database that was down at start-up is tried again.
    opened ??= migrate(database).catch((error) => {
      opened = undefined;
      throw error;
    });
    try {
      await opened;
      return await work();
    } catch (cause) {
      if (cause instanceof AgentLoopError) throw cause;
      const detail = messageOf(cause) || (cause as NodeJS.ErrnoException).code;
      throw new AgentLoopError(`The database failed: ${detail}.`, { code: "store_failed", cause });
    }
  }

  return {
    read: (work) => whenOpen(() => work(readOnly)),
    async write(work, lock = "memories") {
      try {
        const result = await whenOpen(() =>
          // A newer release may have migrated the database since it was opened.
          database.transaction(lock, READ_FORMAT, (session) => work(tablesOn(session)), requireKnownFormat),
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
