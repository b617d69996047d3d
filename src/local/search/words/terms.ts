import { foldForSearch } from "../../../support/text/fold-for-search.js";
import { splitRuns } from "../../../support/text/words.js";
import { isGrammarCharacter, WORD_WEIGHTS } from "./common-words.js";

export type Terms = Map<string, number>;

const GRAMMAR_WEIGHT = 0.3;
/** Scripts in which one character says as much as a few letters. */
const SYLLABIC = /^[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}ー]/u;

/**
 * Weighted pieces of a text: three letters at a time, which match across endings and typing errors,
 * or one and two characters in Chinese, Japanese and Korean.
 */
export function termsOf(text: string): Terms {
  const terms: Terms = new Map();
  const count = (term: string, weight: number): unknown =>
    terms.set(term, Math.min(1, (terms.get(term) ?? 0) + weight));
  for (const run of splitRuns(foldForSearch(text))) {
    if (SYLLABIC.test(run)) {
      let previous = "";
      for (const character of run) {
        const isGrammar = isGrammarCharacter(character);
        count(character, isGrammar ? GRAMMAR_WEIGHT : 1);
        if (previous)
          count(previous + character, isGrammar && isGrammarCharacter(previous) ? GRAMMAR_WEIGHT : 1);
        previous = character;
      }
    } else {
      const padded = ` ${run} `;
      const weight = WORD_WEIGHTS.get(run) ?? 1;
      for (let start = 0; start < run.length; start++) count(padded.slice(start, start + 3), weight);
    }
  }
  return terms;
}

/** How much a text says: about the number of letters in its words that are not common. */
export function substanceOf(terms: Terms): number {
  let sum = 0;
  for (const weight of terms.values()) sum += weight * weight;
  return sum;
}

/** The terms that open a word which is not common. Where there are no spaces, any term may. */
export function wordStartsIn(terms: Terms): string[] {
  const opensWord = (term: string): boolean => term.startsWith(" ") || term.length < 3;
  return [...terms].filter(([term, weight]) => weight >= 1 && opensWord(term)).map(([term]) => term);
}
