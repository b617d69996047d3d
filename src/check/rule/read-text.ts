// A text as the words that the rule compares.
import { foldForSearch } from "../../support/text/fold-for-search.js";
import { isQuestion, splitSentences } from "../../support/text/sentences.js";
import { splitWords } from "../../support/text/words.js";
import { FILLERS, MONTHS, NEGATIONS, NO, SPELLINGS, stem, YES } from "./word-lists.js";

export interface Text {
  /** Set when it opens with a bare yes or no, which is then not among its words. */
  stance?: "yes" | "no";
  sentences: Array<{ words: string[]; asks: boolean }>;
  words: string[];
  /** Whether it has a capital letter or a digit. */
  hasName: boolean;
  has(word: string): boolean;
  /** Some of its words, as a reason shows them. */
  quote(words: string[]): string;
}

const MAX_QUOTED = 8;
const SIGNS: Record<string, string> = {
  $: "dollar",
  "€": "euro",
  "£": "pound",
  "%": "percent",
  "#": "sharp",
};

/** Spells out what folding and splitting would lose, and evens out what is written in several ways. */
const REWRITES: Array<[RegExp, string]> = [
  [/\bwon['’]t\b/gi, "will not"],
  [/\bcan['’]t\b/gi, "can not"],
  [/n['’]t\b|\bnon-|~~|[❌🚫✗]/giu, " not "],
  [/^ *\d\d?[.)] (?=\S)/gm, ""],
  [/\blasts\b/gi, "takes"],
  [/\bout of date\b/gi, "outdated"],
  [/['’](?:re|ll|ve|m|d)\b/gi, ""],
  [/\b(?:no|n[ãa]o|non|nie)(?=\s*[,.!;:](?!\s?\d))/gi, "nope"],
  // "In a week" counts one, and "5% a year" does not.
  [
    /\b(?<!(?:\d\S{0,2}|twice|times)(?: \w{1,12})? )an? (?=(?:(?:business|working) )?(?:minute|hour|day|week|month|year)\b)/gi,
    "one ",
  ],
  [/\ba (?=few\b|little\b)/gi, "some "],
  [/[<≤](?==? ?[A-Z]{0,2}[\p{Sc}\d])/gu, " under "],
  [/(?<!^|[-=])[>≥](?==? ?[A-Z]{0,2}[\p{Sc}\d])/gmu, " over "],
  // "Plan A" has no article, a megabyte is no megabit, and an address has no plural.
  [/(?<=\w )A\b/g, "A1"],
  [/(?<=[\d ][kKMGT])B(?=(?:ps)?\b)/g, "byte"],
  [/(?<=[\d ])M(?=Wh?\b)/g, "mega"],
  [/(?<=[a-z]\/[a-z-]{1,40}s)\b|(?<=s)(?=@)/g, "1"],
  [/\b([ap])\.m\b\.?/gi, "$1m"],
  [/(?<=\d)[ \u00a0\u202f](?=\d{3}(?!\d))|(?<=\d)(?:st|nd|rd|th)\b/g, ""],
  [/(?<![\p{L}\p{N}] ?)[-−](?=\d)|(?<=\p{L} )[-−](?=\d)/gu, "minus "],
  [/(?<![\p{L}\p{N}.])\.(?=\d)/gu, "0."],
  [/(\b[A-Z]{1,2})?(\p{Sc}) ?(\d(?:[\d.,]*\d)?(?: [mb]illion|[kKmM]\b|bn\b)?)/gu, " $3 $1 $2"],
  [/(?<=\b\d[\d.,:]{0,20})(?=[a-z]{2,}\b)/gi, " "],
];
const SIGN = /[\p{Sc}%]|(?<=[\p{L}\d])[#+]/gu;
const OPENING = /^[\s*¡]*(\p{L}+)\**\s*(?:[,.!:;，、。！—–]|-\s|$)/u;

export function readText(text: string): Text {
  const [opening = "", first = ""] = OPENING.exec(text) ?? [];
  const stance = YES.has(foldForSearch(first)) ? "yes" : NO.has(foldForSearch(first)) ? "no" : undefined;
  const plain = REWRITES.reduce(
    (rewritten, [from, to]) => rewritten.replace(from, to),
    text.slice(stance ? opening.length : 0),
  ).replace(SIGN, (sign) => ` ${SIGNS[sign] ?? `sign${sign.codePointAt(0)}`} `);

  const spelling = new Map<string, string>();
  const sentences = splitSentences(plain).map((sentence) => ({
    asks: isQuestion(sentence),
    words: splitWords(foldForSearch(sentence)).map((written) => {
      const word = NEGATIONS.has(written) ? "not" : (SPELLINGS.get(written) ?? stem(plainNumber(written)));
      spelling.set(word, written);
      return word;
    }),
  }));
  return {
    stance,
    sentences,
    words: sentences.flatMap(({ words }) => words),
    hasName: /[\p{Lu}\d]/u.test(text),
    has: (word) => spelling.has(word),
    quote(words) {
      const shown = [...new Set(words)].map((word) => `"${spelling.get(word) ?? word}"`);
      return shown.slice(0, MAX_QUOTED).join(", ") + (shown.length > MAX_QUOTED ? " and more" : "");
    },
  };
}

/** 1,000.00 is 1.000,00 and 1000, and 6:00 is 6. */
function plainNumber(word: string): string {
  if (!isNumber(word)) return word;
  return word
    .replace(/(?<!^0)[.,](?=\d{3}(?!\d))/g, "")
    .replace(",", ".")
    .replace(/[.:]00?$|(?<=\.\d)0$/, "");
}

export const isNumber = (word: string): boolean => /^\d[\d.,:]*$/.test(word);

export const carriesMeaning = (word: string): boolean => !FILLERS.has(word);

export interface Amount {
  number: string;
  /** The word after it, unless that can be no unit. */
  unit?: string;
  /** Its place among the words. */
  at: number;
}

export function amountsIn(words: string[]): Amount[] {
  return words.flatMap((number, at) => {
    if (!isNumber(number)) return [];
    const next = words[at + 1] ?? "a";
    const isUnit = next === "am" || (carriesMeaning(next) && !isNumber(next) && !MONTHS.has(next));
    return { number, unit: isUnit ? next : undefined, at };
  });
}
