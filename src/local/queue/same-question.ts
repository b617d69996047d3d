// What is safe to tick for a reviewer. A wrong tick teaches search something false, and a missing one costs a click.
import { foldForSearch } from "../../support/text/fold-for-search.js";
import { splitWords } from "../../support/text/words.js";
import { opposes } from "../search/likeness.js";
import { WORD_WEIGHTS } from "../search/words/common-words.js";
import { answersOf, isComplaint } from "../store/read-turn.js";
import type { StoredTurn } from "../store/records.js";
import { likeness, type Profile } from "./likeness.js";
import { MAX_COMPARED, questionOf } from "./question.js";

const SAME_QUESTION = 0.79;
/** A word goes by its first four letters. A number counts whole. */
const ENDING = /(?<=^\p{L}{4})\p{L}+$/u;
/** "t" is what is left of "can't". */
const DENIAL = /^(?:not?|t|never|cannot|(?:ca|do|did|does|is|wo)nt|nicht|keine?|pas|nao|non|niet|не|不|没)$/;
const DENIED = "not";

export interface Compared extends Profile {
  text: string;
}

/** How a turn stands to the first of its group. */
export interface Relation {
  /** It very likely asks the same. */
  isSame: boolean;
  /** It got no other answer and no complaint, so approving the first's answer says all there is to say of it. */
  hasSameAnswer: boolean;
}

/** The first turn, then those that ask the same, then the rest, each likest first. */
export function relate(
  [first, ...others]: StoredTurn[],
  profileOf: (text: string) => Profile,
): Array<StoredTurn & Relation> {
  if (!first) return [];
  const read = (turn: StoredTurn): Compared & { kind: string } => {
    const { text, kind } = questionOf(turn);
    return { text, kind, ...profileOf(text) };
  };
  const [lead, shown] = [read(first), first.agent_response.trim()];
  const related = others.map((turn) => {
    const asked = read(turn);
    const isSame = asked.kind === lead.kind && isSameQuestion(lead, asked);
    const hasSameAnswer = answersOf(turn).every(
      (answer) => !isComplaint(answer) && answer.agent_response.trim() === shown,
    );
    return { turn: { ...turn, isSame, hasSameAnswer }, order: Number(isSame) + likeness(lead, asked) };
  });
  related.sort((one, other) => other.order - one.order);
  return [{ ...first, isSame: true, hasSameAnswer: true }, ...related.map(({ turn }) => turn)];
}

export function isSameQuestion(first: Compared, second: Compared, bound = SAME_QUESTION): boolean {
  // What was cut from the middle of a long paste may be all that differs.
  if (first.text.length > MAX_COMPARED || second.text.length > MAX_COMPARED) return false;
  return (
    likeness(first, second) >= bound && !opposes(first.text, second.text) && !turnsOnOneWord(first, second)
  );
}

/** Letters and vectors alike hardly see a denial, or "by night" for "by day" where the rest is the same. */
function turnsOnOneWord(first: Compared, second: Compared): boolean {
  const [ours, theirs] = [stemsOf(first.text), stemsOf(second.text)];
  if (ours.has(DENIED) !== theirs.has(DENIED)) return true;
  const lacking = (some: Set<string>, others: Set<string>): number =>
    [...some].filter((stem) => !others.has(stem)).length;
  const [onlyOurs, onlyTheirs] = [lacking(ours, theirs), lacking(theirs, ours)];
  // Only a model can tell whether a word that was just added changes anything.
  return first.vector && second.vector
    ? onlyOurs === 1 && onlyTheirs === 1
    : Math.max(onlyOurs, onlyTheirs) === 1;
}

function stemsOf(text: string): Set<string> {
  const stems = splitWords(foldForSearch(text)).flatMap((word) => {
    if (DENIAL.test(word)) return DENIED;
    return WORD_WEIGHTS.has(word) ? [] : word.replace(ENDING, "");
  });
  return new Set(stems);
}
