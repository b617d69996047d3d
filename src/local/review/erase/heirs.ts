import { questionKey } from "../../store/keys.js";
import { answersOf } from "../../store/read-turn.js";
import type { ChangeRecord } from "../../store/records.js";
import type { Tables } from "../../store/store.js";
import { turnIdsOf } from "../history.js";
import { holdsWordsOf, wordingOf } from "../wordings.js";
import type { ErasedTurn } from "./erase-turns.js";

const REACH = 20;

/** Another user who has asked in the same words. Those words are theirs too, so they stay, under that name. */
export type HeirOf = (wording: string) => string | undefined;

/** Looks among the others who asked the user's questions, and those whose turns went into the same memories. */
export async function findHeirs(
  tables: Tables,
  user: string,
  history: ChangeRecord[],
  steps: ErasedTurn[],
): Promise<HeirOf> {
  const sharing = history.filter(({ after }) => after && holdsWordsOf(user, after));
  const ids = new Set([...sharing.flatMap(turnIdsOf), ...steps.flatMap(({ after }) => after?.turn_id ?? [])]);
  for (const question_key of new Set(steps.map(({ before }) => questionKey(before.question))))
    for (const { turn_id } of await tables.askings({ question_key }, REACH)) ids.add(turn_id);
  const heirs = new Map<string, string>();
  for (const turn of await tables.turns([...ids])) {
    const heir = [turn, ...answersOf(turn)].find(({ user_id }) => user_id)?.user_id;
    if (heir) heirs.set(questionKey(wordingOf(turn)), heir);
  }
  return (wording) => heirs.get(questionKey(wording));
}
