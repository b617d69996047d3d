// Why an answer that has the fact's words may still not say what the fact says. Each doubt gives the words at fault.
import type { Comparison } from "./comparison.js";
import { amountsIn, carriesMeaning } from "./read-text.js";
import { BOUNDS, DATING, DENIALS, LINKS, MEASURES, MONTHS, PAST, RESERVATIONS } from "./word-lists.js";

export const DOUBTS: Array<[says: string, find: (texts: Comparison) => string[]]> = [
  ["may deny it with", denials],
  ["may date it with", datings],
  ["may change an amount with", otherAmounts],
  ["changes the place of", swaps],
  ["may change it with", additions],
  ["may take it back with", remarks],
  ["repeats the corrected answer's", oldMistake],
];

/** A sentence of so few words is a comment on its neighbour. */
const CURT = 4;

const pairsOf = (words: string[]): string[][] =>
  words.filter(carriesMeaning).map((word, at, meant) => [word, meant[at + 1] ?? ""]);

/** A denial is harmless only where it is copied from the fact, or from a question that does not hold the fact. */
function denials({ fact, question, keys, passage, others, isStatement }: Comparison): string[] {
  const sources = [...fact.sentences, ...([...keys].every(question.has) ? [] : question.sentences)];
  const copied = new Set([fact, ...sources].flatMap(({ words }) => pairsOf(words)).map(String));
  const added = [passage, ...others].flatMap((words) =>
    pairsOf(words)
      .filter((pair) => !copied.has(String(pair)))
      .map(([word = ""]) => word)
      .filter((word) => word === "not" || !fact.has(word))
      .filter((word) => DENIALS.has(word) || (RESERVATIONS.has(word) && (isStatement || words === passage))),
  );
  // "It is not free. It is free for you."
  const count = (words: string[], word: string): number => words.filter((other) => other === word).length;
  const negated = pairsOf(fact.words).flatMap(([word, next = ""]) => (word === "not" ? [next] : []));
  return [...added, ...negated.filter((word) => count(passage, word) > count(fact.words, word))];
}

/** Only what holds today can be dated. Beside a bare name, a past tense does so only if the question is in the present. */
function datings({ fact, question, keys, passage, others, isStatement, isNew }: Comparison): string[] {
  if (["was", "were", "did"].some((isStatement ? fact : question).has)) return [];
  const isPresent =
    ["is", "are", "doe", "do"].some(question.has) || amountsIn(fact.words).some(({ unit }) => unit);
  const dates = (word: string): boolean => DATING.has(word) || (PAST.has(word) && (isStatement || isPresent));
  // "Ana retired" and "Bo succeeded Ana", but not "it is called Ana".
  const isPastEvent = (word: string, at: number): boolean =>
    /..[^e]ed$/.test(word) &&
    !/^(is|are)$/.test(passage[at - 1] ?? "") &&
    [at - 1, at + 1].some((beside) => keys.has(passage[beside] ?? ""));
  if (!isStatement)
    return passage.filter((word, at) => isNew(word) && (dates(word) || (isPresent && isPastEvent(word, at))));
  const isTime = (word: string): boolean =>
    /^((19|20)\d\d|old|older|legacy)$/.test(word) || (MONTHS.has(word) && word !== "may");
  return [passage, ...others]
    .flat()
    .filter((word) => (dates(word) ? !fact.has(word) : isTime(word) && isNew(word)));
}

/** Each amount must stand with its own unit and bound, and have no rival. */
function otherAmounts({
  fact,
  answer: { words },
  passage,
  others,
  isStatement,
  isNew,
}: Comparison): string[] {
  const given = amountsIn(words);
  const bearing = new Set([passage, ...others].flat());
  return amountsIn(fact.words).flatMap(({ number, unit, at: place }) => {
    const same = given.filter((other) => other.number === number && (!unit || other.unit === unit));
    if (same.length === 0) return [number];
    const rivals = given.filter((other) => {
      if (fact.has(other.number)) return false;
      if (unit && other.unit === unit) return true;
      if (isStatement) return isNew(other.number) && bearing.has(other.number);
      // "5 to 10", or "5-10 days".
      return same.some(({ at }) =>
        Math.abs(at - other.at) === 2
          ? /^(to|or)$/.test(words[(at + other.at) / 2] ?? "")
          : unit && other.at === at - 1,
      );
    });
    const changes = same.flatMap(({ at }) => [
      ...[words[at - 1] ?? ""].filter((word) => BOUNDS.has(word) && word !== fact.words[place - 1]),
      ...words.slice(at + 1, at + 5).filter((word) => MEASURES.has(word) && isNew(word)),
    ]);
    return [...rivals.map((rival) => rival.number), ...changes];
  });
}

/** Two keys that changed places around a third word. Moving a phrase to the front does not do that. */
function swaps({ fact, passage, keys, isStatement }: Comparison): string[] {
  const placeIn = (words: string[], word: string): number =>
    words.indexOf(word) === words.lastIndexOf(word) ? words.indexOf(word) : -1;
  const placed = fact.words
    .map((word) => ({ word, at: placeIn(passage, word) }))
    .filter(({ word, at }) => at !== -1 && placeIn(fact.words, word) !== -1);
  return placed.flatMap((middle, index) => {
    const first = placed.slice(0, index).find(({ word, at }) => keys.has(word) && at > middle.at);
    const last = placed.slice(index).find(({ word, at }) => keys.has(word) && at < middle.at);
    // The parts of a date or a list have no order.
    return first && last && (isStatement || middle.word === "to") ? [first.word, last.word] : [];
  });
}

/**
 * The ways to change a statement cannot be listed, so it may get no word that says something, but for a phrase before
 * or after it that opens with a link: "After we get the parcel, … to process". In another language, no phrase may.
 */
function additions({ fact, passage, others, isStatement, isEnglish, adds }: Comparison): string[] {
  if (!isEnglish) return [passage, ...others].flat().filter(adds);
  // "Ana's successor" is not Ana.
  const isOwner = (word: string, at: number): boolean =>
    word !== fact.words.at(-1) || passage[at + 1] === "s";
  if (!isStatement)
    return passage.every(isOwner) ? passage.filter((word, at) => passage[at - 1] === "s" && adds(word)) : [];
  const isOwn = (word: string): boolean => fact.has(word) && carriesMeaning(word);
  const start = LINKS.has(passage[0] ?? "") ? passage.findIndex(isOwn) : 0;
  const last = passage.findLastIndex(isOwn);
  const end = passage.findIndex((word, at) => at > last && LINKS.has(word));
  // "At our cost" is not "at your cost".
  const owners = ["our", "your"].filter((owner) => fact.has(owner) !== passage.includes(owner));
  const swapped = owners.length === 2 ? owners.filter((owner) => !fact.has(owner)) : [];
  // "On Sunday" is no further detail of a fact whose "on Saturday" is gone.
  const lost = fact.words.filter(
    (_, at) => isOwn(fact.words[at + 1] ?? "") && !passage.includes(fact.words[at + 1] ?? ""),
  );
  const isInside = (at: number): boolean => at >= start && (end === -1 || at < end);
  const replaces = (at: number): boolean =>
    LINKS.has(passage[at - 1] ?? "") && lost.includes(passage[at - 1] ?? "");
  return [...passage.filter((word, at) => adds(word) && (isInside(at) || replaces(at))), ...swapped];
}

/** "Seven days?" "As if." "That offer is gone." */
function remarks({ answer, fact, keys, others, isStatement, adds }: Comparison): string[] {
  const asksBack = answer.sentences.some(
    ({ words, asks }) => asks && [...keys].every((key) => words.includes(key)),
  );
  if (asksBack && !fact.sentences.some(({ asks }) => asks)) return ["?"];
  const comments = isStatement
    ? others.filter((words) => words.length <= CURT || words[0] === "that" || words[0] === "this")
    : others.filter((words) => words.length <= CURT && words === answer.sentences.at(-1)?.words);
  return comments.flat().filter(adds);
}

function oldMistake({ wrong, answer, adds }: Comparison): string[] {
  const own = wrong.words.filter(adds);
  return own.every(answer.has) ? own : [];
}
