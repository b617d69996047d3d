import type { Pair } from "../results.js";
import { amountsIn, carriesMeaning, isNumber, readText, type Text } from "./read-text.js";
import { ENGLISH, HARMLESS, MEASURES, OPEN_QUESTION, VERBS } from "./word-lists.js";

/** An answer laid beside its question and its fact. */
export interface Comparison extends Record<"question" | "fact" | "answer" | "wrong", Text> {
  /** What the fact adds to the question. */
  keys: Set<string>;
  /** The words of the answer's sentences that hold a key. */
  passage: string[];
  /** Its other sentences, but for an offer of help and a model's opening words about itself. */
  others: string[][];
  /** False for a bare name or amount. */
  isStatement: boolean;
  isEnglish: boolean;
  /** Whether the answer brought a word in by itself. */
  isNew(word: string): boolean;
  /** The same, for a word that says something. */
  adds(word: string): boolean;
}

export function compare(pair: Pair): Comparison {
  const [question, fact, answer] = [readText(pair.question), readText(pair.fact), readText(pair.answer)];
  const isEnglish = [...ENGLISH, ...OPEN_QUESTION].some(
    (word) => question.has(word) || fact.has(word) || answer.has(word),
  );
  const isStatement = VERBS.some(fact.has) || fact.words.length >= (/[.!。।]\s*$/.test(pair.fact) ? 4 : 7);
  // A question for a yes or a no is itself the claim, so a statement needs its words too.
  const isClaim = isStatement && isEnglish && !OPEN_QUESTION.some(question.has);
  const keys = new Set(keysOf(fact, isClaim ? () => false : question.has));
  const holdsKey = ({ words }: { words: string[] }): boolean => words.some((word) => keys.has(word));
  const first = answer.sentences.findIndex(holdsKey);
  const isAside = ({ words, asks }: Text["sentences"][number], at: number): boolean =>
    at < first
      ? !isStatement && words.includes("i")
      : (asks && words.length > 3) || words[0] === "if" || words.includes("hesitate");
  const isNew = (word: string): boolean => !fact.has(word) && !question.has(word);
  return {
    question,
    fact,
    answer,
    wrong: readText(pair.wrongAnswer ?? ""),
    keys,
    isStatement,
    isEnglish,
    isNew,
    passage: answer.sentences.filter(holdsKey).flatMap(({ words }) => words),
    others: answer.sentences.flatMap((one, at) => (holdsKey(one) || isAside(one, at) ? [] : [one.words])),
    adds: (word) => isNew(word) && carriesMeaning(word) && !HARMLESS.has(word),
  };
}

/** Amounts and negations count even where the question has them. So does all of a fact that adds nothing. */
function keysOf({ words }: Text, isAsked: (word: string) => boolean): string[] {
  const meant = words.filter(carriesMeaning);
  if (meant.length === 0) return words;
  if (meant.every((word) => isAsked(word) || word === "not")) return meant;
  const units = new Set(amountsIn(words).map(({ unit }) => unit));
  return meant.filter(
    (word) => !isAsked(word) || word === "not" || isNumber(word) || units.has(word) || MEASURES.has(word),
  );
}
