import { lazy } from "../../support/lazy.js";
import { VOCABULARIES, type Vocabulary } from "./vocabularies.js";
import { toWords, withoutPhrases } from "./words.js";

type Phrases = string[][];

export interface Sentence {
  words: string[];
  isQuestion: boolean;
}

/** A text, ready to be compared. */
export interface Reading {
  /** Set when it opens with a bare yes or no, which is then not among its words. */
  stance: "yes" | "no" | undefined;
  sentences: Sentence[];
  words: string[];
  /** The words that end a clause. */
  beforePause: Set<string>;
}

const PAUSE = /[,.!;:](?!\d)|[，、。！；،—–…\n]|\s-\s/;
const SENTENCE_END = /(?<=[.!?;]\s|[。！？؟\n])/;
const FIRST_CLAUSE = /^[\s*¡]*(\p{L}+)\**\s*(?:[,.!:;，、。！—–]|-\s|$)/u;
/** Enough of a text to tell its language by. */
const SAMPLE_LENGTH = 1_000;

/** A vocabulary, cut into words in the same way as the texts that are read with it. */
export class Language {
  readonly additions: Set<string>;
  readonly smallTalk: Set<string>;
  readonly negations: Phrases;
  readonly courtesies: Phrases;
  readonly questionWords: Phrases;
  readonly ignorance: Phrases;
  readonly #vocabulary: Vocabulary;
  readonly #fillers: Phrases;
  readonly #known: Set<string>;

  constructor(vocabulary: Vocabulary) {
    this.#vocabulary = vocabulary;
    this.#fillers = vocabulary.fillers.split(",").map((filler) => toWords(filler, vocabulary));
    this.#known = new Set(toWords(Object.values(vocabulary).join(" "), vocabulary));
    this.additions = new Set(toWords(vocabulary.additions, vocabulary));
    this.smallTalk = new Set(toWords(vocabulary.smallTalk, vocabulary));
    this.negations = this.#phrases(vocabulary.negations);
    this.courtesies = this.#phrases(vocabulary.courtesies);
    this.questionWords = this.#phrases(vocabulary.questionWords);
    this.ignorance = this.#phrases(vocabulary.ignorance);
  }

  read(text: string): Reading {
    const [opening = "", firstWord = ""] = FIRST_CLAUSE.exec(text.trim()) ?? [];
    const stance = (["yes", "no"] as const).find((kind) =>
      this.#vocabulary[kind].split(",").includes(firstWord.toLowerCase()),
    );
    const rest = text.trim().slice(stance ? opening.length : 0);
    const beforePause = new Set(rest.split(PAUSE).flatMap((clause) => this.#words(clause).slice(-1)));
    const sentences = rest
      .split(SENTENCE_END)
      .map((sentence) => ({ words: this.#words(sentence), isQuestion: /[?？؟]/.test(sentence) }));
    return { stance, sentences, words: sentences.flatMap(({ words }) => words), beforePause };
  }

  /** How many of the text's different words are this language's. */
  familiarity(text: string): number {
    return [...new Set(toWords(text, this.#vocabulary))].filter((word) => this.#known.has(word)).length;
  }

  #words(text: string): string[] {
    return withoutPhrases(toWords(text, this.#vocabulary), this.#fillers);
  }

  #phrases(list: string): Phrases {
    return list
      .split(",")
      .map((phrase) => this.#words(phrase))
      .sort((first, second) => second.length - first.length);
  }
}

const languages = lazy(() => VOCABULARIES.map((vocabulary) => new Language(vocabulary)));

/** The closest of the known languages. Texts in any other are still compared, word for word. */
export function languageOf(texts: string[]): Language {
  const sample = texts.map((text) => text.slice(0, SAMPLE_LENGTH)).join("\n");
  return languages()
    .map((language) => ({ language, familiarity: language.familiarity(sample) }))
    .reduce((best, next) => (next.familiarity > best.familiarity ? next : best)).language;
}
