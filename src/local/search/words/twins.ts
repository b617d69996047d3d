// Two wordings that differ in one small word are all but the same to letters and to vectors alike.
import { splitWords } from "../../../support/text/words.js";

/** Twins have at most this many words each that the other lacks. */
const MAX_DIFFERENT = 2;

/** Each word, and those that undo it. */
const UNDONE_BY = new Map(
  `on enable activate: off disable deactivate; in: out; up: down; with: without; before: after;
  add: remove delete; open: close; start: stop cancel; increase raise: decrease lower reduce`
    .split(";")
    .map((pair) => pair.split(":").map((words) => words.trim().split(" ")) as [string[], string[]])
    .flatMap(([words, opposites]) => words.map((word) => [word, opposites] as const)),
);
/** As in "unlock", "désactiver" and "desligar". */
const UNDOING = /^(?:un|non|dis|d[eé]s?)(?=.{4})/;

/** Accents stay, since one may be all that tells two words apart. */
const wordsIn = (text: string): Set<string> => new Set(splitWords(text.normalize("NFKC").toLowerCase()));

const without = (words: Set<string>, others: Set<string>): string[] =>
  [...words].filter((word) => !others.has(word));

function undoesAny(words: Iterable<string>, others: Iterable<string>): boolean {
  const known = new Set(others);
  const opposites = new Set([...known].flatMap((other) => UNDONE_BY.get(other) ?? []));
  return [...words].some((word) => {
    const root = word.replace(UNDOING, "");
    return opposites.has(word) || (root !== word && (known.has(root) || known.has(`re${root}`)));
  });
}

/** Whether one text asks to undo what the other asks to do, as far as their words show. */
export function opposes(first: string, second: string): boolean {
  const [one, other] = [wordsIn(first), wordsIn(second)];
  const [own, rival] = [without(one, other), without(other, one)];
  return undoesAny(own, rival) || undoesAny(rival, own);
}

/** Whether the words that tell two wordings apart show the query to be about the first. */
export function sidesWith(query: string, wording: string, rival: string): boolean {
  const [asked, own, other] = [wordsIn(query), wordsIn(wording), wordsIn(rival)];
  const [onlyOwn, onlyOther] = [without(own, other), without(other, own)];
  // "Switch it off on my phone" has both words, and means the one that undoes.
  if (undoesAny(onlyOwn, other)) return undoesAny(without(asked, other), other);
  if (undoesAny(onlyOther, own)) return !undoesAny(asked, own) && undoesAny(onlyOther, asked);

  const isAsked = (word: string): boolean => asked.has(word);
  const different = Math.max(onlyOwn.length, onlyOther.length);
  const areTwins = different <= Math.min(MAX_DIFFERENT, own.size - onlyOwn.length);
  return areTwins && onlyOwn.some(isAsked) && !onlyOther.some(isAsked);
}
