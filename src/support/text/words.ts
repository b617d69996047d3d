import { lazy } from "../lazy.js";

/** Scripts that do not set words apart, or that join particles to them. For use in a character class. */
export const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;

const LETTER = String.raw`(?![${UNSPACED}])[\p{L}\p{N}\p{M}]`;
const WORD = String.raw`(?:${LETTER}|(?<=\p{Nd})[.,:](?=\p{Nd}))+`;

// Not literals, whose Unicode classes would be looked up at import.
const patterns = lazy(() => ({
  words: new RegExp(String.raw`[\p{sc=Katakana}ー]+|[${UNSPACED}]\p{M}*|${WORD}`, "gu"),
  runs: new RegExp(String.raw`[${UNSPACED}]+|${WORD}|\p{Extended_Pictographic}`, "gu"),
}));

/**
 * The words of a text, as written: fold it first to compare them. "1,500.00", "9:30" and "E1042" are one word each,
 * and "don't" is two. An unspaced script gives single characters, but katakana, which spells loanwords, stays whole.
 */
export function splitWords(text: string): string[] {
  return text.match(patterns().words) ?? [];
}

/** As `splitWords`, but a stretch of an unspaced script stays whole, and an emoji is a word. */
export function splitRuns(text: string): string[] {
  return text.match(patterns().runs) ?? [];
}
