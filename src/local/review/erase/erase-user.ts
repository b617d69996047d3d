import type { Turn } from "../../../loop.js";
import { eachInSlices } from "../../../support/slices.js";
import { withoutEmpty } from "../../../support/without-empty.js";
import { readAllFrom } from "../../catalogue/feed.js";
import { vectorKeys } from "../../search/meaning/vector-keys.js";
import { followsOf } from "../../store/read-turn.js";
import type { ChangeRecord, MemoryRecord, StoredTurn } from "../../store/records.js";
import type { Tables } from "../../store/store.js";
import { turnIdsOf } from "../history.js";
import { holderOfScope } from "../memories.js";
import { deleteMarks } from "../steps.js";
import { askersOf, holdsWordsOf, newTo, saidBy, type Words, withAskers } from "../wordings.js";
import { type ErasedTurn, eraseTurns } from "./erase-turns.js";
import { withOwnQuestion, withoutWords } from "./erase-words.js";
import { findHeirs, type HeirOf } from "./heirs.js";
import { findKept, type Kept } from "./kept.js";

/** How many of each thing `eraseUser` removed. */
export interface Erased {
  turns: number;
  /** Turns that stay for the others who asked, without this user's part. */
  merged_turns: number;
  memories: number;
  /** Shared memories that stay, without this user's words. */
  shared_memories: number;
  wordings: number;
  marks: number;
  /** Entries of the history. */
  changes: number;
  /** Where their words or id still stand, and why. Missing if nowhere. */
  kept?: Kept[];
}

/** Gives a version of a memory without the user, or undefined if it is theirs. */
type Cleaner = (memory: MemoryRecord) => MemoryRecord | undefined;

export async function eraseUser(tables: Tables, user: string): Promise<Erased> {
  const { steps, comments } = await eraseTurns(tables, user);
  const theirTurns = new Map(
    steps.flatMap(({ before }) => (before.user_id === user ? [[before.turn_id, before]] : [])),
  );
  const deletedTurns = new Set(steps.flatMap(({ before, after }) => (after ? [] : before.turn_id)));
  const history: ChangeRecord[] = [];
  for await (const changes of tables.allChanges()) history.push(...changes);

  const heirOf = await findHeirs(tables, user, history, steps);
  const clean = cleanerFor(user, wordsInHistory(user, history, theirTurns), heirOf);
  const memories = await eraseMemories(tables, clean);
  const marks = await eraseMarks(tables, user, heirOf);
  const theirIds = new Set(memories.flatMap(({ before, after }) => (after ? [] : before.id)));
  const isTheirs = (change: ChangeRecord): boolean =>
    theirIds.has(change.memory_id ?? "") ||
    (change.turn_id !== undefined && turnIdsOf(change).every((id) => deletedTurns.has(id))) ||
    (change.mark_ids?.every((id) => marks.includes(id)) ?? false);
  const { deleted, oldVersions } = await eraseHistory(tables, history, clean, isTheirs, newIdsIn(steps));

  const stillUsed = new Set(
    await vectorKeys(
      tables,
      memories.flatMap(({ after }) => after ?? []),
      [],
    ),
  );
  const made = await vectorKeys(tables, [...memories.map(({ before }) => before), ...oldVersions], []);
  await tables.deleteVectors(made.filter((key) => !stillUsed.has(key)));
  const said = [
    ...steps.flatMap(({ before }) => [...followsOf(before), before.question]),
    ...memories.flatMap(({ before }) => questionsOf(user, before)),
  ];
  const kept = await findKept(tables, user, [...said, ...comments]);
  return {
    turns: deletedTurns.size,
    merged_turns: steps.length - deletedTurns.size,
    memories: theirIds.size,
    shared_memories: memories.length - theirIds.size,
    wordings: memories.reduce((sum, { before, after }) => sum + (after ? lostWordings(before, after) : 0), 0),
    marks: marks.length,
    changes: deleted,
    ...withoutEmpty({ kept }),
  };
}

/** By memory. Format 1 noted no askers, and a note goes when its text does, though a later edit may bring that back. */
function wordsInHistory(
  user: string,
  history: ChangeRecord[],
  theirTurns: Map<string, StoredTurn>,
): Map<string, Set<string>> {
  const found = new Map<string, Set<string>>();
  const wordsIn = ({ question, agent_response }: Pick<Turn, "question" | "agent_response">): Words =>
    saidBy(user, [question, agent_response]);
  for (const { memory_id = "", turn_id = "", action, before, after } of history) {
    const turn = action === "corrected" && theirTurns.get(turn_id);
    const words = turn ? newTo(before, [...wordsIn(turn), ...saidBy(user, followsOf(turn))]) : [];
    for (const version of [before, after]) {
      if (version && holdsWordsOf(user, version)) words.push(...askersOf(version));
      else if (version?.user_id === user && !version.askers) words.push(...wordsIn(version));
    }
    for (const [text, asker] of words)
      if (asker === user) found.set(memory_id, (found.get(memory_id) ?? new Set<string>()).add(text));
  }
  return found;
}

function cleanerFor(user: string, inHistory: Map<string, Set<string>>, heirOf: HeirOf): Cleaner {
  return (memory) => {
    if (memory.user_id === user) return undefined;
    const texts = inHistory.get(memory.id);
    const noted = texts ? withAskers(memory, saidBy(user, [...texts])) : memory;
    return holdsWordsOf(user, noted) ? withoutWords(noted, user, heirOf) : memory;
  };
}

/** Resolves to the ids of those that it deleted. */
async function eraseMarks(tables: Tables, user: string, heirOf: HeirOf): Promise<string[]> {
  const deleted: string[] = [];
  for (const mark of await readAllFrom(tables, "marks")) {
    if (mark.user_id !== user) continue;
    const user_id = heirOf(mark.text);
    if (user_id) await tables.put("marks", [[mark.id, { ...mark, user_id }]]);
    else deleted.push(mark.id);
  }
  await deleteMarks(tables, deleted);
  return deleted;
}

async function eraseMemories(
  tables: Tables,
  clean: Cleaner,
): Promise<Array<{ before: MemoryRecord; after?: MemoryRecord }>> {
  const changed: Array<{ before: MemoryRecord; after?: MemoryRecord }> = [];
  await eachInSlices(await readAllFrom(tables, "memories"), (before) => {
    const after = clean(before);
    if (after !== before) changed.push({ before, after });
  });
  for (const step of changed) {
    const holder = step.after && (await holderOfScope(tables, step.after));
    if (step.after && holder && holder.id !== step.after.id) step.after = withOwnQuestion(step.after);
    await tables.put("memories", [[step.before.id, step.after]]);
  }
  return changed;
}

async function eraseHistory(
  tables: Tables,
  history: ChangeRecord[],
  clean: Cleaner,
  isTheirs: (change: ChangeRecord) => boolean,
  newIds: Map<string, string>,
): Promise<{ deleted: number; oldVersions: MemoryRecord[] }> {
  const deleted: string[] = [];
  const rewritten: ChangeRecord[] = [];
  const oldVersions: MemoryRecord[] = [];
  await eachInSlices(history, (change) => {
    const versions = [change.before, change.after];
    const [before, after] = versions.map((version) => version && clean(version));
    const touched = versions.filter((version, index) => version !== [before, after][index]) as MemoryRecord[];
    oldVersions.push(...touched);
    const heldTheirMemory = (change.before && !before) || (change.after && !after);
    const [turn_id, ...more_turn_ids] = turnIdsOf(change).map((id) => newIds.get(id) ?? id);
    if (heldTheirMemory || isTheirs(change)) deleted.push(change.change_id);
    else if (touched.length > 0 || turnIdsOf(change).some((id) => newIds.has(id)))
      rewritten.push({ ...change, before, after, ...withoutEmpty({ turn_id, more_turn_ids }) });
  });
  await tables.deleteChanges(deleted);
  await tables.putChanges(rewritten);
  return { deleted: deleted.length, oldVersions };
}

/** Their turns may have expired, and the memories still know what they asked. */
const questionsOf = (user: string, memory: MemoryRecord): string[] =>
  askersOf(memory).flatMap(([text, asker]) => (asker === user && text !== memory.agent_response ? text : []));

function newIdsIn(steps: ErasedTurn[]): Map<string, string> {
  return new Map(
    steps.flatMap(({ before, after }) =>
      after && after.turn_id !== before.turn_id ? [[before.turn_id, after.turn_id]] : [],
    ),
  );
}

function lostWordings({ wordings = [] }: MemoryRecord, after: MemoryRecord): number {
  return wordings.filter((text) => text !== after.question && !after.wordings?.includes(text)).length;
}
