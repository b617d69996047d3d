import { isDeepStrictEqual } from "node:util";
import { LIMITS } from "../../protocol/limits.js";
import { shorten } from "../../support/shorten.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { conflict, notFound, requireId } from "../store/errors.js";
import { newId } from "../store/keys.js";
import { changedNow } from "../store/memory-times.js";
import type { Change, ChangeRecord, MemoryRecord } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { saveMemory } from "./memories.js";
import { deleteMarks, type Step } from "./steps.js";
import { reopenTurn } from "./turns.js";
import { toPublicMemory, withWordings } from "./wordings.js";

export function toChange(step: Step, reviewer?: string): ChangeRecord {
  return {
    change_id: newId("chg"),
    ...step,
    ...withoutEmpty({ reviewer: reviewer && shorten(reviewer, LIMITS.id) }),
    created_at: new Date().toISOString(),
  };
}

export const turnIdsOf = ({ turn_id, more_turn_ids = [] }: ChangeRecord): string[] =>
  [turn_id ?? [], more_turn_ids].flat();

export function toPublicChange({
  before,
  after,
  more_turn_ids: _,
  mark_ids: __,
  undone_by: ___,
  ...change
}: ChangeRecord): Change {
  return {
    ...change,
    ...(before && { before: toPublicMemory(before) }),
    ...(after && { after: toPublicMemory(after) }),
  };
}

/** Refuses where it would also wipe out a later change. */
export async function undoChange(tables: Tables, id: string, reviewer?: string): Promise<ChangeRecord> {
  const change = await tables.change(requireId(id, "change"));
  if (!change) throw notFound("change");
  if (change.undone_at) throw conflict("This change was already undone.");
  const { memory_id, mark_ids = [] } = change;
  const turns = await tables.turns(turnIdsOf(change));
  // A colleague's written correction may have overruled this verdict.
  const reopened = turns.filter(({ status }) => status === change.action);
  if (memory_id) {
    const [current] = await tables.memories([memory_id]);
    await saveMemory(tables, current, restored(current, change));
  } else if (reopened.length === 0 && mark_ids.length === 0) {
    throw conflict(
      turns.length > 0
        ? "The turn has been resolved in another way since."
        : "The turn has expired, so it cannot be queued again.",
    );
  }
  await deleteMarks(tables, mark_ids);
  for (const turn of reopened) await reopenTurn(tables, turn);
  const undone = { ...change, undone_at: new Date().toISOString(), ...withoutEmpty({ undone_by: reviewer }) };
  await tables.putChanges([undone]);
  return undone;
}

/** Wordings come and go one by one, so later ones neither stop an undo nor are lost by it. */
function restored(
  current: MemoryRecord | undefined,
  { before, after, action }: ChangeRecord,
): MemoryRecord | undefined {
  const contentOf = (memory?: MemoryRecord): object | undefined =>
    memory && { ...memory, updated_at: "", written_at: "", taught_at: {}, wordings: [], askers: {} };
  const isSameContent = isDeepStrictEqual(contentOf(current), contentOf(after));
  if (isSameContent && isDeepStrictEqual(current?.wordings, after?.wordings)) return before;
  if (!current || !before || !after || !(isSameContent || action === "attached"))
    throw conflict("The memory has changed since. Undo its later changes first.");

  const [was = [], became = [], now = []] = [before.wordings, after.wordings, current.wordings];
  const notRemovedSince = was.filter((text) => now.includes(text) || !became.includes(text));
  const addedSince = now.filter((text) => !became.includes(text));
  const content = isSameContent ? before : current;
  const askers = { ...current.askers, ...before.askers };
  const memory = withWordings({ ...content, askers }, [...notRemovedSince, ...addedSince]);
  // The fact comes back with its old time, and the later wordings keep theirs.
  return changedNow({ ...memory, taught_at: { ...before.taught_at, ...current.taught_at } }, memory);
}
