// Cuts a text into the words that the rule compares. It drops only what cannot change the meaning.
import { ENGLISH, type Vocabulary } from "./vocabularies.js";

/** Scripts without spaces are compared letter by letter. */
const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]`;
const NUMBER = String.raw`(?:(?<![\p{L}\p{N}])[-.])?\p{Nd}+(?:[.,:/]\p{Nd}+)*`;
const SPACED_WORD = String.raw`(?:(?!${UNSPACED})[\p{L}\p{M}])+`;
const SYMBOL = String.raw`(?![\x60|😊🙂👍])[\p{S}%‰&@]|(?<=\p{L})#`;
const WORD = new RegExp([UNSPACED, NUMBER, SPACED_WORD, SYMBOL].join("|"), "gu");

/** Both sets start at a multiple of 16. */
const ARABIC_DIGIT = /[\u0660-\u0669\u06f0-\u06f9]/g;
/** Mb is not MB, and mW is not MW. */
const CASED_UNIT = /^[kmgt][bw](ps|h)?$/i;
/** The letter of "plan A" or "seat 12A" is no article. */
const LABEL = /^[AEO]$/;
/** Articles and plurals are dropped, but "a week" is not "weeks", nor "a few" "few". */
const COUNTING_ARTICLE =
  /\ban? (?=(?:(?:business|working) )?(?:second|minute|hour|day|week|month|year|few|little)\b)/gi;

const CONTRACTIONS: Array<[RegExp, string]> = [
  [/\bcan(?:'t|not)\b/gi, "can not"],
  [/\bwon't\b/gi, "will not"],
  [/n't\b/gi, " not"],
  [/\b(it|that|there)'s\b/gi, "$1 is"],
  [/'re\b/gi, " are"],
  [/'ll\b/gi, " will"],
  [/'m\b/gi, " am"],
];

export const isNumber = (word: string): boolean => /\p{Nd}/u.test(word);

export function toWords(text: string, vocabulary: Vocabulary): string[] {
  let plain = text
    .normalize("NFKC")
    .replaceAll("’", "'")
    .replace(/[−–]/g, "-")
    .replace(ARABIC_DIGIT, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(/(?<=\p{L})-(?=\p{L})/gu, "")
    .replace(/(?<=\d) (?=\d{3}(?!\d))/g, "");
  for (const [short, long] of CONTRACTIONS) plain = plain.replace(short, long);
  if (vocabulary === ENGLISH) plain = plain.replace(COUNTING_ARTICLE, "one ");
  const numberWords = vocabulary.numbers.split(",");
  return [...plain.matchAll(WORD)].map(({ 0: written, index: start }, index) => {
    if (isNumber(written)) return plainNumber(written, vocabulary);
    if (CASED_UNIT.test(written) || (index > 0 && LABEL.test(written))) return written;
    const word = written.toLowerCase();
    if (numberWords.includes(word)) return String(numberWords.indexOf(word) + 2);
    const isInAddress = plain[start - 1] === "/" || plain[start + written.length] === "@";
    return vocabulary === ENGLISH && !isInAddress ? withoutFinalS(word) : word;
  });
}

function plainNumber(number: string, { thousands }: Vocabulary): string {
  return number
    .replace(/(?<!^-?0?)[.,](?=\d{3}(?!\d))/g, (mark) => (mark === thousands ? "" : mark))
    .replace(/[.,:]00$/, "")
    .replace(/([.,]\d)0$/, "$1");
}

/** "Refunds take" is "a refund takes". Short words and the likes of "https" keep theirs. */
function withoutFinalS(word: string): string {
  return word.length > 3 && /[aeiouy]/.test(word) ? word.replace(/(?<!s)s$/, "") : word;
}

/** Where `part` starts in `words`, or -1. */
export function indexOfRun(words: string[], part: string[]): number {
  return words.findIndex((_, start) => startsAt(words, part, start));
}

/** `phrases` must be sorted longest first. */
export function withoutPhrases(words: string[], phrases: string[][]): string[] {
  const kept: string[] = [];
  let next = 0;
  for (const [index, word] of words.entries()) {
    if (index < next) continue;
    const phrase = phrases.find((candidate) => startsAt(words, candidate, index));
    if (phrase) next = index + phrase.length;
    else kept.push(word);
  }
  return kept;
}

export function hasPhrase(words: string[], phrases: string[][]): boolean {
  return phrases.some((phrase) => indexOfRun(words, phrase) !== -1);
}

function startsAt(words: string[], part: string[], start: number): boolean {
  return part.length > 0 && part.every((word, offset) => words[start + offset] === word);
}
