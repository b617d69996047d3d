// A verdict on a merged turn may not settle all who asked. Their part goes back to the queue, and an undo joins it again.
import { answerKey, newId, turnKey } from "../store/keys.js";
import { isComplaint } from "../store/read-turn.js";
import type { Answer, Asking, MemoryRecord, TurnRecord } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { isAnswerOf, merge } from "./merge.js";
import { MAX_ASKINGS, partOf } from "./turn-part.js";

/** Tags may name tenants. Two sets are apart if each has a tag that the other lacks. */
export function isTaggedApart(first: string[], second: string[]): boolean {
  return first.some((tag) => !second.includes(tag)) && second.some((tag) => !first.includes(tag));
}

/** Those whose searches will not find the memory that resolved their turn. */
export async function requeueUnreached(
  tables: Tables,
  turns: TurnRecord[],
  memory: MemoryRecord,
  privateMemories: boolean,
): Promise<void> {
  const owner = privateMemories ? memory.user_id : undefined;
  for (const turn of turns) {
    // A tag that the reviewer added tells no asker from another.
    const tags = memory.tags.filter((tag) => turn.tags.includes(tag));
    const isUnreached = (asking: Asking): boolean =>
      (owner !== undefined && asking.user_id !== owner) || isTaggedApart(tags, asking.tags);
    if (turn.answers && (owner !== undefined || tags.length > 0))
      await requeue(tables, turn.turn_id, (askings) => askings.filter(isUnreached));
  }
}

/** Those who were given an answer that the reviewer was not shown, if it drew a complaint or a comment. */
export function requeueDoubted(tables: Tables, turn: TurnRecord, shown: Answer[]): Promise<void> {
  return requeue(tables, turn.turn_id, (askings) => {
    const unseen = askings.filter((asking) => !shown.some((answer) => isAnswerOf(asking, answer)));
    const doubted = new Set(unseen.filter(isDoubt).map(({ agent_response }) => agent_response));
    return unseen.filter(({ agent_response }) => doubted.has(agent_response));
  });
}

/** The complaints and comments that came after the asking with this id. */
export function requeueDoubtsAfter(tables: Tables, turn: TurnRecord, id: string): Promise<void> {
  return requeue(tables, turn.turn_id, (askings) => askings.filter((one) => one.id > id && isDoubt(one)));
}

const isDoubt = (asking: Asking): boolean => isComplaint(asking) || Boolean(asking.comment);

/** An approval is of one answer. If another has taken the listed one's place, all but that one's askings leave. */
export function requeueOtherAnswers(tables: Tables, turn: TurnRecord, answer_key?: string): Promise<void> {
  if (!answer_key || answer_key === answerKey(turn.agent_response))
    return requeueDoubted(tables, turn, [turn]);
  return requeue(tables, turn.turn_id, (askings) =>
    askings.filter(
      ({ user_id, agent_response }) => user_id !== turn.user_id || answerKey(agent_response) !== answer_key,
    ),
  );
}

async function requeue(
  tables: Tables,
  turn_id: string,
  pick: (askings: Asking[]) => Asking[],
): Promise<void> {
  const [before] = (await tables.turns([turn_id])) as [TurnRecord];
  const askings = (await tables.askings({ turn_id }, MAX_ASKINGS)).reverse();
  const left = pick(askings);
  // A reviewer who passes over every asker has chosen to.
  if (left.length === 0 || left.length === askings.length) return;
  const ids = new Set(left.map(({ id }) => id));
  const isLeft = ({ id }: Asking): boolean => ids.has(id);
  function hasLeft(answer: Answer): boolean {
    const own = askings.find((asking) => asking.user_id === answer.user_id && isAnswerOf(asking, answer));
    return own !== undefined && isLeft(own);
  }
  const [stays, goes] = [false, true].map((side) =>
    partOf(before, {
      askings: askings.filter((asking) => isLeft(asking) === side),
      hasAnswer: (answer) => hasLeft(answer) === side,
      hasComment: ({ asking_id }) => ids.has(asking_id) === side,
    }),
  );
  if (!stays || !goes) return;
  // An undo brings this id back, so it keeps its user even if they are among those who leave.
  const { answers, signals, tags, comments } = stays;
  const resolved = stays.user_id === before.user_id ? stays : { ...before, answers, signals, tags, comments };

  const count = left.filter(({ is_vote }) => !is_vote).length;
  const { logged_at: updated_at = before.updated_at, ...rest } = goes;
  const part: TurnRecord = { ...rest, turn_id: newId("turn"), status: "pending", count, updated_at };
  // The question is pending again if a colleague had resolved it before.
  const [later] = await tables.turnsByKey([turnKey(part)]);
  const queued = later ? { ...merge(later, part), updated_at: later.updated_at } : part;
  await tables.moveAskings(turn_id, queued.turn_id, [...ids]);
  await tables.putTurns([
    { before, after: { ...resolved, count: Math.max(0, before.count - count) } },
    { before: later, after: queued },
  ]);
}
