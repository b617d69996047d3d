import { fold } from "../fold.js";

/** Words that every question has say little about its subject. In other languages, rarity alone does this job. */
const FUNCTION_WORDS = new Set(
  `a an the this that these those some any all no not i me my mine myself we us our you your he him his she her it its
  they them their am is are was were be been being do does did have has had having can could will would shall should
  may might must of to in on at by for from with about into as up out off over and or but if so than then there too
  very just also what which who whom whose when where why how s t m d ll re ve don didn doesn isn hi hello hey please
  thanks thank get got need want like know tell let help give many much more most now here other such only own same
  each both again once after before while because`.split(/\s+/),
);
const LIGHT = 0.3;

const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}ー`;
const RUNS = new RegExp(
  String.raw`([${UNSPACED}]+)|(?:(?![${UNSPACED}])[\p{L}\p{N}\p{M}])+|\p{Extended_Pictographic}`,
  "gu",
);

/**
 * Weighted pieces of a text: three letters at a time, which match across endings and typing errors,
 * or one and two characters in Chinese, Japanese and Korean.
 */
export function termsOf(text: string): Map<string, number> {
  const terms = new Map<string, number>();
  const count = (term: string, weight: number): unknown => terms.set(term, (terms.get(term) ?? 0) + weight);
  for (const [run, unspaced] of fold(text).matchAll(RUNS)) {
    if (unspaced) {
      let previous = "";
      for (const character of run) {
        // Hiragana mostly spells particles and endings.
        count(character, character >= "ぁ" && character <= "ゟ" ? LIGHT : 1);
        if (previous) count(previous + character, 1);
        previous = character;
      }
    } else {
      const padded = ` ${run} `;
      const weight = FUNCTION_WORDS.has(run) ? LIGHT : 1;
      for (let start = 0; start < run.length; start++) count(padded.slice(start, start + 3), weight);
    }
  }
  for (const [term, weight] of terms) if (weight > 1) terms.set(term, 1 + Math.log(weight));
  return terms;
}
