// The end users' words that a memory holds: its wordings, and who is behind each text.
import { shorten } from "../../support/shorten.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { digest, questionKey } from "../keys.js";
import { searchedText } from "../read-turn.js";
import type { MemoryRecord, StoredMemory, StoredTurn } from "../records.js";

export const MAX_WORDINGS = 50;
const MAX_WORDING = 2_000;

export const askerKey = (text: string): string => digest(text).slice(0, 16);

export const wordingOf = (turn: StoredTurn): string => shorten(searchedText(turn), MAX_WORDING);

/** Without repeats, the memory's own question included. When there are too many, the oldest go. */
export function withWordings(memory: MemoryRecord, texts: string[]): MemoryRecord {
  const seen = new Set([questionKey([...(memory.follows ?? []), memory.question].join("\n"))]);
  const isNew = (text: string): boolean => seen.size < seen.add(questionKey(text)).size;
  const wordings = texts
    .map((text) => shorten(text, MAX_WORDING))
    .filter(isNew)
    .slice(-MAX_WORDINGS);
  const { wordings: _, ...rest } = memory;
  return withAskers({ ...rest, ...withoutEmpty({ wordings }) }, []);
}

export function addWordings(memory: MemoryRecord, turns: StoredTurn[]): MemoryRecord {
  const known = memory.wordings ?? [];
  const added = turns.filter((turn) => !known.includes(wordingOf(turn)));
  return withAskers(
    withWordings(memory, [...known, ...added.map(wordingOf)]),
    added.map((turn) => [wordingOf(turn), turn.user_id]),
  );
}

/** Notes who is behind each given text, and forgets the texts that the memory no longer holds. */
export function withAskers(
  memory: MemoryRecord,
  given: Array<[text: string, user: string | undefined]>,
): MemoryRecord {
  const { askers: known, ...rest } = memory;
  const all = { ...Object.fromEntries(given.map(([text, user]) => [askerKey(text), user])), ...known };
  const held = [
    memory.question,
    memory.agent_response,
    memory.applies_to ?? [],
    memory.wordings ?? [],
  ].flat();
  const askers = Object.fromEntries(held.map(askerKey).flatMap((key) => (all[key] ? [[key, all[key]]] : [])));
  return { ...rest, ...withoutEmpty({ askers }) };
}

export const withoutAskers = ({ askers: _, ...memory }: MemoryRecord): StoredMemory => memory;
