// The judge that needs no key: a list of plain cases, of which the first that fits is taken.
import type { Pair, Verdict } from "../results.js";
import { type Language, languageOf, type Reading } from "./language.js";
import { restates } from "./restates.js";
import { hasPhrase, indexOfRun, isNumber, withoutPhrases } from "./words.js";

interface Texts {
  pair: Pair;
  language: Language;
  question: Reading;
  fact: Reading;
  answer: Reading;
}

const CASES: Array<Verdict & { fits(texts: Texts): boolean }> = [
  { fits: isEmpty, agrees: false, reason: "The answer is empty." },
  { fits: restatesFact, agrees: true, reason: "The answer restates the fact." },
  { fits: repeatsWrongAnswer, agrees: false, reason: "The answer is the one that was corrected." },
  { fits: saysOpposite, agrees: false, reason: "The answer says the opposite of the fact." },
  { fits: hasOtherNumber, agrees: false, reason: "The answer has another number in place of the fact's." },
  { fits: doesNotKnow, agrees: false, reason: "The answer says that it does not know." },
];

const UNSURE: Verdict = {
  agrees: undefined,
  reason: "It takes a `judge` to tell whether this answer agrees.",
};

export function judgeByRule(pair: Pair): Verdict {
  const language = languageOf([pair.question, pair.fact, pair.answer]);
  const texts = {
    pair,
    language,
    question: language.read(pair.question),
    fact: language.read(pair.fact),
    answer: language.read(pair.answer),
  };
  return CASES.find(({ fits }) => fits(texts)) ?? UNSURE;
}

function isEmpty({ pair }: Texts): boolean {
  return pair.answer.trim() === "";
}

function restatesFact(texts: Texts): boolean {
  const { pair, language, fact, answer } = texts;
  if (isSameText(pair.answer, pair.fact)) return true;
  return stanceFits(texts) && restates(answer, fact, language, echoOfQuestion(texts));
}

function stanceFits({ language, fact, answer }: Texts): boolean {
  if (answer.stance === undefined) return fact.words.length > 0;
  if (fact.stance !== undefined) return answer.stance === fact.stance;
  return answer.stance === (hasPhrase(fact.words, language.negations) ? "no" : "yes");
}

/** An amount may come in the words that asked for it. Any other question may itself hold a denial. */
function echoOfQuestion({ language, question: { words }, fact }: Texts): string[] {
  const asksForAmount = hasPhrase(words, language.questionWords) && fact.words.some(isNumber);
  return asksForAmount && !words.some(isNumber) && !hasPhrase(words, language.negations) ? words : [];
}

function repeatsWrongAnswer({ pair, language, answer }: Texts): boolean {
  if (pair.wrongAnswer === undefined) return false;
  if (isSameText(pair.answer, pair.wrongAnswer)) return true;
  const wrong = language.read(pair.wrongAnswer);
  return (wrong.words.length > 0 || answer.stance === wrong.stance) && restates(answer, wrong, language);
}

/** Yes for no, or the same words with a negation put in or taken out. */
function saysOpposite({ language, fact, answer }: Texts): boolean {
  if (fact.stance && answer.stance && fact.stance !== answer.stance) return true;
  const { negations } = language;
  if (fact.words.length === 0 || hasPhrase(fact.words, negations) === hasPhrase(answer.words, negations))
    return false;
  const affirmed = (text: Reading): Reading => reworded(text, (words) => withoutPhrases(words, negations));
  // A negation that stands apart from the fact's words, as in "Not sure.", is about something else.
  const isIntact = indexOfRun(answer.words, fact.words) !== -1 && answer.sentences.length > 1;
  return !isIntact && restates(affirmed(answer), affirmed(fact), language);
}

function hasOtherNumber({ language, fact, answer }: Texts): boolean {
  if (hasPhrase(answer.words, language.negations) !== hasPhrase(fact.words, language.negations)) return false;
  const [expected, given] = [amountsIn(fact), amountsIn(answer)];
  const digitsOf = (amounts: Amount[]): string[] => amounts.map(({ digits }) => digits);

  const masked = (text: Reading): Reading =>
    reworded(text, (words) => words.map((word) => (isNumber(word) ? "0" : word)));
  if (restates(masked(answer), masked(fact), language))
    return digitsOf(expected).join() !== digitsOf(given).join();

  const missing = expected.filter(({ digits }) => !digitsOf(given).includes(digits));
  const foreign = given.filter(({ digits }) => !digitsOf(expected).includes(digits));
  return missing.some(({ unit }) => unit !== undefined && foreign.some((amount) => amount.unit === unit));
}

function doesNotKnow({ language, question, fact, answer }: Texts): boolean {
  const admission = answer.sentences.some(({ words }) => hasPhrase(words, language.ignorance));
  const rest = withoutPhrases(answer.words, language.ignorance);
  const offersSomething = rest.some(
    (word) => isNumber(word) || (fact.words.includes(word) && !question.words.includes(word)),
  );
  return admission && !offersSomething && !answer.stance && !hasPhrase(fact.words, language.negations);
}

interface Amount {
  /** Without separators and leading zeros, which are written in too many ways to prove a difference. */
  digits: string;
  /** The currency sign before it, else the word after it. */
  unit: string | undefined;
}

function amountsIn({ words }: Reading): Amount[] {
  return words.flatMap((word, index) => {
    if (!isNumber(word)) return [];
    const currency = words[index - 1]?.match(/\p{Sc}/u)?.[0];
    return { digits: word.replace(/^0+|[.,:]/g, ""), unit: currency ?? words[index + 1] };
  });
}

function reworded(text: Reading, change: (words: string[]) => string[]): Reading {
  const sentences = text.sentences.map((sentence) => ({ ...sentence, words: change(sentence.words) }));
  return { ...text, sentences, words: sentences.flatMap(({ words }) => words) };
}

function isSameText(first: string, second: string): boolean {
  return first.trim().split(/\s+/).join(" ") === second.trim().split(/\s+/).join(" ");
}
