import { AgentLoopError, messageOf } from "../../../support/agent-loop-error.js";
import { oneAtATime } from "../../../support/one-at-a-time.js";
import { setupError } from "../../errors.js";
import type { Store } from "../store.js";
import type { Database } from "./database.js";
import { migrate, readFormat } from "./migrations.js";
import { sqlTables } from "./sql-tables.js";

export function sqlStore(database: Database): Store {
  const inTurn = oneAtATime();
  const readOnly = sqlTables(database.query);
  let opened: Promise<void> | undefined;
  let closed = false;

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
    write: (work) =>
      inTurn(() =>
        whenOpen(() =>
          database.transaction(async (query) => {
            // A newer release may have migrated the database since it was opened.
            await readFormat(query);
            return work(sqlTables(query));
          }),
        ),
      ),
    close: () =>
      inTurn(async () => {
        closed = true;
        await opened?.catch(() => {});
        await database.close();
      }),
  };
}
