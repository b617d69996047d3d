// What is safe to tick for a reviewer. A wrong tick teaches search something false, and a missing one costs a click.
import { foldForSearch } from "../../support/text/fold-for-search.js";
import { splitWords } from "../../support/text/words.js";
import { WORD_WEIGHTS } from "../search/words/common-words.js";
import { answersOf, isComplaint } from "../store/read-turn.js";
import type { StoredTurn } from "../store/records.js";
import { likeness, type Profile } from "./likeness.js";
import { MAX_COMPARED, questionOf } from "./question.js";

const SAME_QUESTION = 0.79;
const STEM = 4;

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
  return likeness(first, second) >= bound && !turnsOnOneWord(first.text, second.text);
}

/** "By day" and "by night", "lock" and "unlock": where the rest is the same, the one other word is the question. */
function turnsOnOneWord(first: string, second: string): boolean {
  const [ours, theirs] = [stemsOf(first), stemsOf(second)];
  const lacking = (some: Set<string>, others: Set<string>): number =>
    [...some].filter((stem) => !others.has(stem)).length;
  return lacking(ours, theirs) === 1 && lacking(theirs, ours) === 1;
}

function stemsOf(text: string): Set<string> {
  const words = splitWords(foldForSearch(text)).filter((word) => !WORD_WEIGHTS.has(word));
  return new Set(words.map((word) => word.slice(0, STEM)));
}
