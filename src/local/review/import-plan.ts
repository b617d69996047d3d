// What each row of a file does to the memories. It only reads, so an import and its dry run agree.
import { isDeepStrictEqual } from "node:util";
import { conflict } from "../store/errors.js";
import { questionKey, scopeKey } from "../store/keys.js";
import { changedNow } from "../store/memory-times.js";
import type { MemoryRecord, Usage } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { askersOf, withAskers, withWordings } from "./wordings.js";

/** One checked row of a file, with all that can be worked out before the lock is taken. */
export interface PreparedRow {
  /** Such as "Line 3". */
  place: string;
  /** What is stored if the row is new. */
  memory: MemoryRecord;
  scope: string;
  /** The fields that it sets or clears in a stored memory. */
  given: Array<keyof MemoryRecord>;
  /** `edited` has a memory's id, but not the rest of an export's bookkeeping. */
  origin: "sheet" | "edited" | "export";
  usage?: Usage;
  /** An earlier row says the same, but for an id. */
  isRepeat?: boolean;
}

export interface Outcome {
  result: "added" | "updated" | "unchanged";
  row: PreparedRow;
  before?: MemoryRecord;
  after: MemoryRecord;
}

export type MemoryReader = Pick<Tables, "memories" | "memoriesInScope">;

export const sameQuestionAs = (place: string): string =>
  `${place.toLowerCase()} has the same question, user and tags with another correction`;

export class ImportPlan {
  readonly counts = { added: 0, updated: 0, unchanged: 0 };
  readonly #tables: MemoryReader;
  // The places of the rows so far, which the tables may not show yet.
  readonly #placeOfScope = new Map<string, string>();
  readonly #placeOfMemory = new Map<string, string>();

  constructor(tables: MemoryReader) {
    this.#tables = tables;
  }

  /** Takes a file's rows in order, some at a time. Throws on the first that collides. */
  async decide(rows: PreparedRow[]): Promise<Outcome[]> {
    const ids = rows.flatMap(({ origin, memory }) => (origin === "sheet" ? [] : memory.id));
    const byId = new Map((await this.#tables.memories(ids)).map((memory) => [memory.id, memory]));
    const targets = rows.map((row) => {
      const named = byId.get(row.memory.id);
      return { row, named, scope: named ? scopeKey(withGiven(named, row)) : row.scope };
    });
    const holders = await this.#tables.memoriesInScope(targets.map(({ scope }) => scope));
    const byScope = new Map(holders.map((memory) => [scopeKey(memory), memory]));
    return targets.map(({ row, named, scope }) => {
      const outcome = this.#decideOne(row, scope, named, byScope.get(scope));
      this.counts[outcome.result] += 1;
      return outcome;
    });
  }

  #decideOne(row: PreparedRow, scope: string, named?: MemoryRecord, stored?: MemoryRecord): Outcome {
    const refuse = (problem: string): never => {
      throw conflict(`${row.place}: ${problem}.`);
    };
    const twin = this.#placeOfScope.get(scope);
    if (twin && row.isRepeat) return { result: "unchanged", row, after: row.memory };
    if (twin) refuse(sameQuestionAs(twin));
    const rival = this.#placeOfMemory.get(row.memory.id);
    if (rival) refuse(`${rival.toLowerCase()} is for the same memory`);

    const hasMovedAway = stored !== undefined && this.#placeOfMemory.has(stored.id);
    const holder = hasMovedAway ? undefined : stored;
    if (named && holder && holder.id !== named.id)
      refuse("Another memory has the same question, user and tags. Edit or delete that one");

    const before = named ?? holder;
    this.#placeOfScope.set(scope, row.place);
    this.#placeOfMemory.set((before ?? row.memory).id, row.place);
    if (!before) return { result: "added", row, after: row.memory };
    if (changesNothing(before, row)) return { result: "unchanged", row, before, after: before };
    return { result: "updated", row, before, after: changedNow(before, updated(before, row)) };
  }
}

function changesNothing(before: MemoryRecord, { memory, given }: PreparedRow): boolean {
  return (
    given.every((field) => isDeepStrictEqual(before[field], memory[field])) &&
    Object.keys(memory.askers ?? {}).every((key) => before.askers?.[key])
  );
}

function withGiven(before: MemoryRecord, { memory, given }: PreparedRow): MemoryRecord {
  const after = { ...before, ...Object.fromEntries(given.map((field) => [field, memory[field]])) };
  for (const field of given) if (after[field] === undefined) delete after[field];
  return after;
}

function updated(before: MemoryRecord, row: PreparedRow): MemoryRecord {
  const after = withGiven(before, row);
  if (bringsOwnQuestion(before, row)) after.applies_to = after.question;
  if (!after.wordings && !before.askers && !row.memory.askers) return after;
  const askers = { ...row.memory.askers, ...before.askers };
  return withAskers(withWordings({ ...after, askers }, after.wordings ?? []), askersOf(before));
}

/** A stored question may be an end user's raw words, so repeating it does not make it fit for a prompt. */
function bringsOwnQuestion(before: MemoryRecord, { memory, given, origin }: PreparedRow): boolean {
  if (origin === "export" || given.includes("applies_to") || memory.question === before.question)
    return false;
  return (
    before.applies_to === before.question || questionKey(memory.question) !== questionKey(before.question)
  );
}
