// The steps of review. Each checks everything before it writes, and returns what the history keeps of it.
import type { z } from "zod/v4";
import type { Annotation, Memory } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import { toAnnotation } from "../../protocol/requests.js";
import { withoutEmpty } from "../../support/without-empty.js";
import type { Acting, MemoryEdit } from "../arguments.js";
import { vectorKeys } from "../search/meaning/vector-keys.js";
import { newId } from "../store/keys.js";
import { changedNow } from "../store/memory-times.js";
import { answersOf, followsOf } from "../store/read-turn.js";
import type { ChangeRecord, Mark, MemoryRecord, TurnRecord, Verdict } from "../store/records.js";
import type { Tables } from "../store/store.js";
import type { correctionSchema } from "./inputs.js";
import { withLoggedAskers } from "./logged-askers.js";
import { edited, holderOfScope, requireMemory, saveMemory, succeeding, toMemory } from "./memories.js";
import { isTaggedApart, requeueDoubted, requeueDoubtsAfter, requeueOtherAnswers } from "./requeue.js";
import { MAX_ASKINGS } from "./turn-part.js";
import { requireSeen, resolveTurns, type Turns } from "./turns.js";
import { addWordings, saidBy, wordingOf } from "./wordings.js";

const MAX_MARKS = 5_000;

export type Step = Omit<ChangeRecord, "change_id" | "created_at">;

export async function annotate(tables: Tables, annotation: Annotation): Promise<Step> {
  const memory = toMemory(annotation);
  const words = saidBy(annotation.user_id, [memory.question, memory.agent_response]);
  const before = await holderOfScope(tables, memory);
  const after = await withLoggedAskers(tables, before, succeeding(before, memory, words));
  return { action: "annotated", ...(await saveMemory(tables, before, after)) };
}

/** The first turn gives the memory its question, and the others become its wordings. */
export async function correct(
  tables: Tables,
  turns: Turns,
  correction: z.output<typeof correctionSchema>,
  acting: Acting,
): Promise<Step> {
  const { tags, user_id, applies_to, replaces, ...given } = correction;
  const [turn] = turns;
  const replaced = replaces === undefined ? undefined : await requireSeenMemory(tables, replaces, acting);
  const owner = replaced ?? turn;
  const annotation = toAnnotation({
    ...given,
    question: owner.question,
    agent_response: turn.agent_response.trim() ? turn.agent_response : NO_TEXT,
    tags: tags ?? replaced?.tags ?? (await tagsSeen(tables, turn, acting)),
    user_id: user_id === undefined ? owner.user_id : user_id,
  });
  const follows = replaced ? replaced.follows : followsOf(turn);
  const memory = { ...toMemory(annotation), ...withoutEmpty({ applies_to, follows }) };
  const words = turns.flatMap((asked) =>
    saidBy(asked.user_id, [...followsOf(asked), asked.question, asked.agent_response]),
  );
  const before = replaced ?? (await holderOfScope(tables, memory));
  const after = await withLoggedAskers(tables, before, addWordings(succeeding(before, memory, words), turns));
  const saved = await saveMemory(tables, before, after);
  return { ...(await resolve(tables, turns, "corrected")), ...saved };
}

/** The turn's tags, unless another tenant has asked since it was listed. */
async function tagsSeen(tables: Tables, turn: TurnRecord, { listed }: Acting): Promise<string[]> {
  if (!listed || turn.tags.every((tag) => listed.tags.includes(tag))) return turn.tags;
  const askings = await tables.askings({ turn_id: turn.turn_id }, MAX_ASKINGS);
  return askings.some(({ tags }) => isTaggedApart(listed.tags, tags)) ? listed.tags : turn.tags;
}

export async function attach(tables: Tables, turns: Turns, memoryId: string, acting: Acting): Promise<Step> {
  const before = await requireSeenMemory(tables, memoryId, acting);
  const after = changedNow(before, addWordings(before, turns), turns.map(wordingOf));
  const saved = await saveMemory(tables, before, after);
  return { ...(await resolve(tables, turns, "attached")), ...saved };
}

/** `drawn` has, by turn, the memories that its question finds now. */
export async function markUnrelated(
  tables: Tables,
  turns: Turns,
  drawn: Map<string, Memory[]>,
): Promise<Step> {
  const marks = turns.map((turn): Mark => {
    const injected = answersOf(turn).flatMap(({ memory_ids = [] }) => memory_ids);
    // A mark must not silence another tenant's memories.
    const found = (drawn.get(turn.turn_id) ?? []).filter((memory) => !isTaggedApart(memory.tags, turn.tags));
    return {
      id: newId("mark"),
      text: wordingOf(turn),
      memory_ids: [...new Set([...injected, ...found.map(({ id }) => id)])],
      ...withoutEmpty({ user_id: turn.user_id }),
      created_at: new Date().toISOString(),
    };
  });
  await tables.put(
    "marks",
    marks.map((mark) => [mark.id, mark]),
  );
  await deleteMarks(tables, await tables.marksBeyond(MAX_MARKS));
  return { ...(await resolve(tables, turns, "unrelated")), mark_ids: marks.map(({ id }) => id) };
}

/** Their vectors go with them, since nothing would say later whose words those were made from. */
export async function deleteMarks(tables: Tables, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  await tables.deleteVectors(await vectorKeys(tables, [], await tables.marks(ids)));
  await tables.put(
    "marks",
    ids.map((id) => [id, undefined]),
  );
}

async function resolve(tables: Tables, turns: Turns, verdict: Verdict): Promise<Step> {
  await resolveTurns(tables, turns, verdict);
  const [turn_id, ...more_turn_ids] = turns.map(({ turn_id }) => turn_id);
  return { action: verdict, turn_id, ...withoutEmpty({ more_turn_ids }) };
}

/** A reviewer who says what they saw has seen the listed answers. Any other approves the turn's own alone. */
export async function close(
  tables: Tables,
  turns: Turns,
  verdict: Extract<Verdict, "approved" | "dismissed">,
  { seen = {}, listed }: Acting,
): Promise<Step> {
  const step = await resolve(tables, turns, verdict);
  for (const turn of turns.filter(({ answers }) => answers)) {
    if (seen[turn.turn_id]) await requeueDoubted(tables, turn, answersOf(turn));
    else if (verdict === "approved") await requeueOtherAnswers(tables, turn, listed?.answer_key);
    if (listed) await requeueDoubtsAfter(tables, turn, listed.until);
  }
  return step;
}

export async function edit(tables: Tables, id: string, changes: MemoryEdit, acting: Acting): Promise<Step> {
  const before = await requireSeenMemory(tables, id, acting);
  const after = await withLoggedAskers(tables, before, edited(before, changes));
  return { action: "edited", ...(await saveMemory(tables, before, after)) };
}

export async function forget(tables: Tables, id: string, acting: Acting): Promise<Step> {
  return { action: "deleted", ...(await saveMemory(tables, await requireSeenMemory(tables, id, acting))) };
}

async function requireSeenMemory(tables: Tables, id: string, acting: Acting): Promise<MemoryRecord> {
  const memory = await requireMemory(tables, id);
  requireSeen(acting, memory.id, memory.updated_at);
  return memory;
}
