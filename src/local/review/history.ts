import { conflict, notFound, requireId } from "../errors.js";
import { newId } from "../keys.js";
import type { Change } from "../records.js";
import type { Tables } from "../store/store.js";
import { requireFreeScope } from "./memories.js";
import { reopenTurn } from "./turns.js";

export async function record(
  tables: Tables,
  step: Omit<Change, "change_id" | "created_at">,
): Promise<Change> {
  const change = { change_id: newId("chg"), ...step, created_at: new Date().toISOString() };
  await tables.putChange(change);
  return change;
}

/** Refuses where it would also wipe out a later change. */
export async function undoChange(tables: Tables, id: string): Promise<Change> {
  const change = await tables.change(requireId(id, "change"));
  if (!change) throw notFound("change");
  if (change.undone_at) throw conflict("This change was already undone.");
  const { memory_id, before, after, turn_id } = change;
  if (memory_id) {
    if (JSON.stringify(await tables.memory(memory_id)) !== JSON.stringify(after)) {
      throw conflict("The memory has changed since. Undo its later changes first.");
    }
    if (before) await requireFreeScope(tables, before);
    await tables.putMemory(memory_id, before);
  }
  const turn = turn_id && (await tables.turn(turn_id));
  if (turn) await reopenTurn(tables, turn);
  else if (!memory_id) throw conflict("The turn has expired, so it cannot be queued again.");
  const undone = { ...change, undone_at: new Date().toISOString() };
  await tables.putChange(undone);
  return undone;
}
