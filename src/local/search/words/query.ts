import { foldForSearch, lettersOf } from "../../../support/text/fold-for-search.js";
import { splitSentences } from "../../../support/text/sentences.js";
import { isAcknowledgement } from "./acknowledgements.js";
import {
  comparableSentences,
  couldHoldBoilerplate,
  withoutSharedBoilerplate,
  withoutSharedTag,
} from "./boilerplate.js";
import { codesOf, plainNumbersOf } from "./codes.js";
import { contextOf, leaningIn } from "./messages.js";
import { substanceOf, type Terms, termsOf } from "./terms.js";
import { cosine, type ToVector } from "./vectors.js";

/** A sentence with less substance, such as "How are you?", asks nothing by itself. */
export const MIN_SUBSTANCE = 2.5;
/** In a thread, "What is the price?" leans on the lines before it. A line with this much substance does not. */
export const STANDS_ALONE = 12;

/** A sentence of a longer message that may be a question by itself. */
export interface Passage {
  vector: Terms;
  letters: string;
  /** Where it ends in the message's letters. */
  end: number;
}

/** A query as search reads it. */
export interface Query {
  /** Without greeting and signature. */
  body: string;
  vector: Terms;
  letters: string;
  codes: string[];
  /** They find a memory that has one as its code, and rule none out. */
  numbers: string[];
  isThread: boolean;
  /** Folded. Empty for a message too short to hold boilerplate. */
  sentences: string[];
  /** Empty for a message of one sentence. */
  passages: Passage[];
  /** With greeting and signature, in case these were misjudged. */
  allLetters: string;
}

/** `body` is the part of the message to compare as a whole. `isStored` tells whether any memory has a code. */
export function readQuery(
  message: string,
  body: string,
  toVector: ToVector,
  isStored: (code: string) => boolean,
): Query {
  const leaning = leaningIn(body);
  const sentences = splitSentences(message);
  const passages: Passage[] = [];
  let allLetters = "";
  for (const sentence of sentences.length > 1 ? sentences : []) {
    const letters = lettersOf(sentence);
    allLetters += letters;
    const terms = termsOf(sentence);
    const needed = leaning.has(sentence) ? STANDS_ALONE : MIN_SUBSTANCE;
    if (substanceOf(terms) >= needed && !isAcknowledgement(sentence))
      passages.push({ vector: toVector(terms), letters, end: allLetters.length });
  }
  return {
    body,
    vector: toVector(termsOf(body)),
    letters: lettersOf(body),
    // A number in a signature is a postcode or a telephone's, unless a memory is about it.
    codes: [...new Set([...codesOf(body), ...(body === message ? [] : codesOf(message).filter(isStored))])],
    numbers: plainNumbersOf(body),
    isThread: contextOf(body) !== undefined,
    sentences: couldHoldBoilerplate(body) ? comparableSentences(foldForSearch(body)) : [],
    passages,
    allLetters,
  };
}

/** A query against a text, both without the boilerplate that they share. */
export interface OwnWords {
  cosine: number;
  /** The query's, without those of its signature. */
  codes: string[];
}

/** Undefined when they share no boilerplate. */
export function compareOwnWords(query: Query, text: string, toVector: ToVector): OwnWords | undefined {
  const unsigned = withoutSharedText(query, text);
  const own = withoutSharedTag(...(unsigned ?? [query.body, text])) ?? unsigned;
  return (
    own && { cosine: cosine(toVector(termsOf(own[0])), toVector(termsOf(own[1]))), codes: codesOf(own[0]) }
  );
}

function withoutSharedText({ sentences }: Query, text: string): [string, string] | undefined {
  if (sentences.length === 0 || !couldHoldBoilerplate(text)) return undefined;
  return withoutSharedBoilerplate(sentences, splitSentences(foldForSearch(text)));
}
