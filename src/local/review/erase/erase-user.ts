import { readAllFrom } from "../../feed.js";
import { questionKey } from "../../keys.js";
import type { ChangeRecord, MemoryRecord, StoredTurn } from "../../records.js";
import { vectorKeys } from "../../search/semantic/vector-keys.js";
import { eachInSlices } from "../../slices.js";
import type { Tables } from "../../store/store.js";
import { turnIdsOf } from "../history.js";
import { holderOfScope } from "../memories.js";
import { deleteMarks } from "../steps.js";
import { askerKey } from "../wordings.js";
import { eraseTurns } from "./erase-turns.js";
import { withoutWords } from "./erase-words.js";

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
}

/** Gives a version of a memory without the user, or undefined if it is theirs. */
type Cleaner = (memory: MemoryRecord) => MemoryRecord | undefined;

export async function eraseUser(tables: Tables, user: string): Promise<Erased> {
  const steps = await eraseTurns(tables, user);
  const theirTurns = new Map(
    steps.flatMap(({ before }) => (before?.user_id === user ? [[before.turn_id, before]] : [])),
  );
  const deletedTurns = new Set(
    steps.flatMap(({ before, after }) => (before && !after ? before.turn_id : [])),
  );
  const history: ChangeRecord[] = [];
  for await (const changes of tables.allChanges()) history.push(...changes);

  const clean = cleanerFor(user, history, theirTurns);
  const memories = await eraseMemories(tables, clean);
  const marks = (await readAllFrom(tables, "marks")).filter(({ user_id }) => user_id === user);
  await deleteMarks(
    tables,
    marks.map(({ id }) => id),
  );
  const theirIds = new Set(memories.flatMap(({ before, after }) => (after ? [] : before.id)));
  const isTheirs = (change: ChangeRecord): boolean =>
    theirIds.has(change.memory_id ?? "") ||
    (change.turn_id !== undefined && turnIdsOf(change).every((id) => deletedTurns.has(id))) ||
    (change.mark_ids?.every((id) => marks.some((mark) => mark.id === id)) ?? false);
  const { deleted, oldVersions } = await eraseHistory(tables, history, clean, isTheirs);

  const stillUsed = new Set(
    await vectorKeys(
      tables,
      memories.flatMap(({ after }) => after ?? []),
      [],
    ),
  );
  const made = await vectorKeys(tables, [...memories.map(({ before }) => before), ...oldVersions], marks);
  await tables.deleteVectors(made.filter((key) => !stillUsed.has(key)));
  return {
    turns: deletedTurns.size,
    merged_turns: steps.length - deletedTurns.size,
    memories: theirIds.size,
    shared_memories: memories.length - theirIds.size,
    wordings: memories.reduce((sum, { before, after }) => sum + (after ? lostWordings(before, after) : 0), 0),
    marks: marks.length,
    changes: deleted,
  };
}

/** Besides a memory's own note of its askers, the history shows whose words it holds; format 1 has only that. */
function cleanerFor(user: string, history: ChangeRecord[], theirTurns: Map<string, StoredTurn>): Cleaner {
  const shownByHistory = new Map<string, Set<string>>();
  function note(
    memoryId: string,
    { question, agent_response }: Pick<MemoryRecord, "question" | "agent_response">,
  ): void {
    const keys = shownByHistory.get(memoryId) ?? new Set();
    shownByHistory.set(memoryId, keys.add(questionKey(question)).add(questionKey(agent_response)));
  }
  for (const { memory_id, turn_id, action, before, after } of history) {
    const turn = action === "corrected" && theirTurns.get(turn_id ?? "");
    if (memory_id && turn) note(memory_id, turn);
    for (const version of [before, after])
      if (version?.user_id === user && !version.askers) note(version.id, version);
  }
  return (memory) => {
    if (memory.user_id === user) return undefined;
    const shown = shownByHistory.get(memory.id);
    if (!shown && !Object.values(memory.askers ?? {}).includes(user)) return memory;
    return withoutWords(
      memory,
      (text) => memory.askers?.[askerKey(text)] === user || !!shown?.has(questionKey(text)),
    );
  };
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
  for (const { before, after } of changed) {
    // Another memory may have the question that stands in for theirs.
    const holder = after && (await holderOfScope(tables, after));
    if (after && holder && holder.id !== after.id) after.question += ` (${after.id})`;
    await tables.put("memories", [[before.id, after]]);
  }
  return changed;
}

async function eraseHistory(
  tables: Tables,
  history: ChangeRecord[],
  clean: Cleaner,
  isTheirs: (change: ChangeRecord) => boolean,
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
    if (heldTheirMemory || isTheirs(change)) deleted.push(change.change_id);
    else if (touched.length > 0) rewritten.push({ ...change, before, after });
  });
  await tables.deleteChanges(deleted);
  await tables.putChanges(rewritten);
  return { deleted: deleted.length, oldVersions };
}

function lostWordings({ wordings = [] }: MemoryRecord, after: MemoryRecord): number {
  return wordings.filter((text) => text !== after.question && !after.wordings?.includes(text)).length;
}
