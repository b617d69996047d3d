import { lazy } from "../lazy.js";

const SENTENCE_END = /\n|(?<=[.?!؟।;])\s+|(?<=[。？！；])/;

const patterns = lazy(() => ({
  letter: /[\p{L}\p{N}]/u,
  // Greek asks with a semicolon, and Japanese often with a particle alone.
  questionEnd: /(?:[?？؟\u037e][\p{P}\s]{0,3}|\p{sc=Greek};|[か吗嗎][。]?)$/u,
}));

/** The sentences and lines of a text, trimmed, each with its closing mark. */
export function splitSentences(text: string): string[] {
  return text
    .split(SENTENCE_END)
    .map((sentence) => sentence.trim())
    .filter((sentence) => patterns().letter.test(sentence));
}

export function isQuestion(sentence: string): boolean {
  return patterns().questionEnd.test(sentence);
}
