// A verdict on a merged turn may not settle all who asked. Their part goes back to the queue, and an undo joins it again.
import type { Memory } from "../../loop.js";
import { newId, turnKey } from "../store/keys.js";
import { answerIn, answersOf, isComplaint } from "../store/read-turn.js";
import type { Answer, Asking, MemoryRecord, TurnRecord } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { isAnswerOf, merge } from "./merge.js";
import { MAX_ASKINGS, partOf } from "./turn-part.js";

/** Tags often part one tenant's memories from another's. */
export function isTaggedApart({ tags }: Pick<Memory, "tags">, asked: Pick<Asking, "tags">): boolean {
  return tags.length > 0 && asked.tags.length > 0 && !tags.some((tag) => asked.tags.includes(tag));
}

/** Those whose searches will not find the memory that resolved their turn. */
export async function requeueUnreached(
  tables: Tables,
  turns: TurnRecord[],
  memory: MemoryRecord,
  privateMemories: boolean,
): Promise<void> {
  const owner = privateMemories ? memory.user_id : undefined;
  const isUnreached = (asking: Asking): boolean =>
    (owner !== undefined && asking.user_id !== owner) || isTaggedApart(memory, asking);
  for (const { turn_id, answers, tags } of turns) {
    const hasOtherTags = memory.tags.length > 0 && tags.some((tag) => !memory.tags.includes(tag));
    if (answers && (owner !== undefined || hasOtherTags)) await requeue(tables, turn_id, isUnreached);
  }
}

/** Those who were given another answer than the approved one, if it drew a complaint. */
export async function requeueOtherComplaints(tables: Tables, turn: TurnRecord): Promise<void> {
  const doubted = answersOf(turn).filter(isComplaint);
  const isDoubted = (asking: Asking): boolean =>
    !isAnswerOf(asking, turn) && doubted.some((answer) => isAnswerOf(asking, answer));
  if (doubted.length > 0) await requeue(tables, turn.turn_id, isDoubted);
}

async function requeue(tables: Tables, turn_id: string, isLeft: (asking: Asking) => boolean): Promise<void> {
  const [before] = (await tables.turns([turn_id])) as [TurnRecord];
  const askings = (await tables.askings({ turn_id }, MAX_ASKINGS)).reverse();
  const left = askings.filter(isLeft);
  const ids = left.map(({ id }) => id);
  function hasLeft(answer: Answer): boolean {
    const own = askings.find((asking) => asking.user_id === answer.user_id && isAnswerOf(asking, answer));
    return own !== undefined && isLeft(own);
  }
  // A reviewer who passes over the turn's own asker has chosen to, and the turn keeps its user.
  if (left.length === 0 || hasLeft(answerIn(before))) return;
  const [stays, goes] = [false, true].map((side) =>
    partOf(before, {
      askings: askings.filter((asking) => isLeft(asking) === side),
      hasAnswer: (answer) => hasLeft(answer) === side,
      hasComment: ({ asking_id }) => ids.includes(asking_id) === side,
    }),
  );
  if (!stays || !goes) return;

  const count = Math.max(1, left.filter(({ is_vote }) => !is_vote).length);
  const { logged_at: updated_at = before.updated_at, ...rest } = goes;
  const part: TurnRecord = { ...rest, turn_id: newId("turn"), status: "pending", count, updated_at };
  // The question is pending again if a colleague had resolved it before.
  const [later] = await tables.turnsByKey([turnKey(part)]);
  const queued = later ? { ...merge(later, part), updated_at: later.updated_at } : part;
  await tables.moveAskings(turn_id, queued.turn_id, ids);
  await tables.putTurns([
    { before, after: { ...stays, count: Math.max(1, before.count - count) } },
    { before: later, after: queued },
  ]);
}
