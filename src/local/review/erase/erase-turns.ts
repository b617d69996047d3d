import { siblingId } from "../../store/keys.js";
import { answersOf } from "../../store/read-turn.js";
import type { TurnRecord } from "../../store/records.js";
import type { Tables } from "../../store/store.js";
import type { TurnStep } from "../../store/turn-tables.js";
import { MAX_ASKINGS, partOf } from "../turn-part.js";

export interface ErasedTurn {
  before: TurnRecord;
  /** Missing if it was the user's alone. */
  after?: TurnRecord;
}

/** Deletes the turns that were the user's alone, and takes their part out of the others. */
export async function eraseTurns(
  tables: Tables,
  user: string,
): Promise<{ steps: ErasedTurn[]; comments: string[] }> {
  const isOthers = ({ user_id }: { user_id?: string }): boolean => user_id !== user;
  const traces = await tables.tracesOf(user);
  const theirs = traces.askings.filter((asking) => !isOthers(asking));
  const timesAsked = new Map<string, number>();
  for (const { turn_id, is_vote } of theirs)
    timesAsked.set(turn_id, (timesAsked.get(turn_id) ?? 0) + Number(!is_vote));
  for (const turn of traces.turns) {
    // The asking itself may have expired, or predate the askings.
    if (
      ![turn, ...answersOf(turn), ...(turn.comments ?? [])].every(isOthers) &&
      !timesAsked.has(turn.turn_id)
    )
      timesAsked.set(turn.turn_id, 1);
  }
  await tables.deleteAskings(theirs.map(({ id }) => id));

  const erased: ErasedTurn[] = [];
  for (const before of await tables.turns([...timesAsked.keys()])) {
    const askings = (await tables.askings({ turn_id: before.turn_id }, MAX_ASKINGS)).reverse();
    const rest = partOf(before, { askings, hasAnswer: isOthers, hasComment: isOthers });
    const count = Math.max(0, before.count - (timesAsked.get(before.turn_id) ?? 0));
    // A turn that passes to another user gets a new id, or a correction begun for this one would reach them.
    const turn_id = isOthers(before) ? before.turn_id : siblingId(before.turn_id);
    if (rest && turn_id !== before.turn_id) await tables.moveAskings(before.turn_id, turn_id);
    erased.push({ before, after: rest && { ...rest, turn_id, count } });
  }
  await tables.putTurns(
    erased.flatMap(({ before, after }): TurnStep[] =>
      before.turn_id === after?.turn_id ? [{ before, after }] : [{ before }, { after }],
    ),
  );
  await tables.tidyCounts();
  return { steps: erased, comments: theirs.flatMap(({ comment }) => comment ?? []) };
}
