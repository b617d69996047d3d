import { lazy } from "../../support/lazy.js";
import { foldForSearch } from "../../support/text/fold-for-search.js";
import { splitWords } from "../../support/text/words.js";
import { LANGUAGES, type Language } from "./languages.js";

export interface Word {
  kind: keyof Language | "subject";
  /** How much of a subject it names. A whole word names 1. */
  weight: number;
  stem: string;
}

export interface Wording {
  words: Word[];
  /** False when too few of the words are listed to tell the language. */
  isKnown: boolean;
  letters: number;
}

/** The start of a phrase is listed too, with no kind. */
type Dictionary = Map<string, keyof Language | undefined>;

/** A word or two of any language are spelt like those of a listed one. */
const MIN_KNOWN_SHARE = 0.34;
/** Without its accent, a shorter word is mostly another word. */
const MIN_BARE_LETTERS = 3;
/** Words that begin alike for this long are taken for forms of one. */
const STEM_LETTERS = 5;

// Built on first use, and not as literals, whose Unicode classes would be looked up at import.
const patterns = lazy(() => {
  const anyOf = (...scripts: string[]): RegExp =>
    new RegExp(`[${scripts.map((name) => `\\p{sc=${name}}`).join("")}]`, "u");
  return {
    listedScript: anyOf("Han", "Hiragana", "Hangul"),
    // These scripts are read by the character. Hiragana mostly spells particles and endings.
    weights: [
      [anyOf("Hiragana"), 0],
      [anyOf("Han", "Hangul"), 1 / 2],
      [anyOf("Thai", "Lao", "Khmer", "Myanmar"), 1 / 3],
    ] as const,
  };
});

const dictionaries = lazy(() => Object.values(LANGUAGES).map(toDictionary));

/** Sorts the words of a message, by the language that knows most of them. */
export function readWords(text: string): Wording {
  const units = unitsOf(text);
  const weights = units.map((unit) => patterns().weights.find(([script]) => script.test(unit))?.[1] ?? 1);
  const readings = dictionaries().map((dictionary) => readWith(dictionary, units, weights));
  const words = readings.reduce((best, next) => (fitOf(next) > fitOf(best) ? next : best));
  const listedShare = words.filter(({ kind }) => kind !== "subject").length / words.length;
  const isKnown = listedShare > MIN_KNOWN_SHARE || patterns().listedScript.test(text);
  return { words, isKnown, letters: units.join("").length };
}

export function sharesSubject(first: Word[], second: Word[]): boolean {
  return first.some(
    ({ weight, stem }) => weight > 0 && second.some((one) => one.weight > 0 && one.stem === stem),
  );
}

/** The fewer unlisted words the better. Related languages share their fillers, so a pointer settles a tie. */
function fitOf(words: Word[]): number {
  const unlisted = words.filter(({ kind }) => kind === "subject").length;
  return (words.some(({ kind }) => kind === "pointers" || kind === "pronouns") ? 0.5 : 0) - unlisted;
}

/** At each place, the longest phrase wins. */
function readWith(dictionary: Dictionary, units: string[], weights: number[]): Word[] {
  const words: Word[] = [];
  for (let start = 0; start < units.length; ) {
    const stem = (units[start] as string).replace(/s$/, "").slice(0, STEM_LETTERS);
    let word: Word = { kind: "subject", weight: weights[start] as number, stem };
    let next = start + 1;
    let phrase = units[start] as string;
    for (let end = next; end <= units.length && dictionary.has(phrase); phrase += ` ${units[end++]}`) {
      const kind = dictionary.get(phrase);
      if (kind) [word, next] = [{ kind, weight: 0, stem }, end];
    }
    words.push(word);
    start = next;
  }
  return words;
}

function toDictionary(language: Language): Dictionary {
  const dictionary: Dictionary = new Map();
  for (const kind of Object.keys(language) as Array<keyof Language>) {
    for (const units of language[kind]?.split(/\s+/).map(unitsOf) ?? []) {
      for (let count = 1; count < units.length; count++) {
        const start = units.slice(0, count).join(" ");
        dictionary.set(start, dictionary.get(start));
      }
      dictionary.set(units.join(" "), kind);
    }
  }
  // Many people type without accents. A bare spelling that is listed itself keeps its own kind.
  for (const [phrase, kind] of [...dictionary]) {
    const bare = foldForSearch(phrase);
    if (bare.length >= MIN_BARE_LETTERS) dictionary.set(bare, dictionary.get(bare) ?? kind);
  }
  return dictionary;
}

function unitsOf(text: string): string[] {
  return splitWords(text.normalize("NFKC").toLowerCase());
}
