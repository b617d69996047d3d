// The end users' words that a memory holds: its wordings, and who is behind each text.
import { shorten } from "../../support/shorten.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { digest, questionKey } from "../store/keys.js";
import { searchedText } from "../store/read-turn.js";
import type { MemoryRecord, StoredMemory, StoredTurn } from "../store/records.js";

export const MAX_WORDINGS = 50;
const MAX_WORDING = 2_000;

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
  return withAskers({ ...rest, ...withoutEmpty({ wordings }) });
}

export function addWordings(memory: MemoryRecord, turns: StoredTurn[]): MemoryRecord {
  const added: Words = turns.map((turn) => [wordingOf(turn), turn.user_id]);
  const all = [...(memory.wordings ?? []), ...added.map(([text]) => text)];
  return withAskers(withWordings(memory, all), newTo(memory, added));
}

/** Texts with the user behind each. Two are the same if they differ only in case, spacing or closing punctuation. */
export type Words = Array<[text: string, user: string | undefined]>;

const askerKey = (text: string): string => digest(text).slice(0, 16);

export function textsOf({ follows, question, agent_response, applies_to, wordings }: StoredMemory): string[] {
  return [follows ?? [], question, agent_response, applies_to ?? [], wordings ?? []].flat();
}

export const saidBy = (user: string | undefined, texts: string[]): Words => texts.map((text) => [text, user]);

/** The texts that are known to be a user's. */
export function askersOf(memory: MemoryRecord): Words {
  const { askers } = memory;
  const words: Words = askers ? textsOf(memory).map((text) => [text, askers[askerKey(text)]]) : [];
  return words.filter(([, user]) => user);
}

export const holdsWordsOf = (user: string, { askers = {} }: MemoryRecord): boolean =>
  Object.values(askers).includes(user);

/** Adds to the memory's notes, and forgets the texts that it no longer holds. The first to say a text keeps it. */
export function withAskers(memory: MemoryRecord, given: Words = []): MemoryRecord {
  const words = [...askersOf(memory), ...given].filter(([, user]) => user);
  if (words.length === 0) return withoutAskers(memory);
  const users = new Map(words.reverse().map(([text, user]) => [questionKey(text), user]));
  const noted = textsOf(memory).map((text) => [askerKey(text), users.get(questionKey(text))]);
  const askers: MemoryRecord["askers"] = Object.fromEntries(noted.filter(([, user]) => user));
  return { ...withoutAskers(memory), ...withoutEmpty({ askers }) };
}

/** Repeating what a memory already holds, such as a reviewer's question, does not make it the user's. */
export function newTo(memory: StoredMemory | undefined, words: Words): Words {
  const held = new Set(memory && textsOf(memory).map(questionKey));
  return words.filter(([text]) => !held.has(questionKey(text)));
}

export const withoutAskers = ({ askers: _, ...memory }: MemoryRecord): MemoryRecord => memory;

/** A memory without what only the rules need. */
export function toPublicMemory(record: MemoryRecord): StoredMemory {
  const { written_at: _, taught_at: __, ...memory } = withoutAskers(record);
  return memory;
}
