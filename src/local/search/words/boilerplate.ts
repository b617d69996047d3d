// Boilerplate of no familiar form, known by where it stands and by two messages having it word for word.

import { isQuestion, splitSentences } from "../../../support/text/sentences.js";
import { withoutTags } from "./messages.js";
import { substanceOf, termsOf } from "./terms.js";

/** Shorter than this, what two messages share may be the very thing that they are about. */
const MIN_BOILERPLATE = 15;
/** A common ending that starts in the middle of a sentence must be longer. */
const MIN_UNMARKED = 120;
/** Statements that run on for this long after a question may be a signature. */
const MIN_TAIL = 100;
/** Less than this is a greeting or a name. */
const MIN_OWN_TEXT = 15;
/** "How do I fix this?" leans on the statements before it. A question with this much substance does not. */
export const OWN_SUBJECT = 6;
const SOME_SUBJECT = 3;

/** A Chinese, Japanese or Korean character says as much as about three letters. */
function lengthOf(text: string): number {
  return text.length + 2 * (text.match(/[\u3040-\u9fff\uac00-\ud7af]/g)?.length ?? 0);
}

export function couldHoldBoilerplate(text: string): boolean {
  return lengthOf(text) > 2 * MIN_BOILERPLATE;
}

/** The sentences to compare with another message's. None for a lone short one, which leaves no room for boilerplate. */
export function comparableSentences(folded: string): string[] {
  const sentences = splitSentences(folded);
  return sentences.length > 1 || lengthOf(folded) >= MIN_UNMARKED ? sentences : [];
}

/** Where the first run of statements of at least this length starts, looking from `start` on. */
function startOfStatements(sentences: string[], length: number, start = 0): number | undefined {
  let [from, sum] = [start, 0];
  for (let place = start; place < sentences.length; place++) {
    const sentence = sentences[place] as string;
    if (isQuestion(sentence)) [from, sum] = [place + 1, 0];
    else sum += lengthOf(sentence) + 1;
    if (sum > length) return from;
  }
  return undefined;
}

/** A message up to its questions, when a long tail follows them. */
export function leadOf(message: string): string | undefined {
  if (!/[?？؟]/.test(message) || lengthOf(message) <= MIN_TAIL) return undefined;
  const sentences = splitSentences(message);
  const first = sentences.findIndex((one) => isQuestion(one) && substanceOf(termsOf(one)) >= SOME_SUBJECT);
  const end = first === -1 ? undefined : startOfStatements(sentences, MIN_TAIL, first);
  return end === undefined ? undefined : sentences.slice(0, end).join(" ");
}

/** What is left of two messages that have the same tag, if each has a subject without it. */
export function withoutSharedTag(first: string, second: string): [string, string] | undefined {
  const rest = withoutTags(first, second);
  if (rest === first.trim()) return undefined;
  const texts: [string, string] = [rest, withoutTags(second, first)];
  return texts.every((text) => substanceOf(termsOf(text)) >= SOME_SUBJECT) ? texts : undefined;
}

/** What is left of two messages, given as sentences, if what they have in common is boilerplate. */
export function withoutSharedBoilerplate(first: string[], second: string[]): [string, string] | undefined {
  return withoutSharedSentences(first, second) ?? withoutSharedEnding(first.join(" "), second.join(" "));
}

function withoutSharedSentences(first: string[], second: string[]): [string, string] | undefined {
  const inSecond = new Set(second);
  const shared = new Set(first.filter((sentence) => inSecond.has(sentence)));
  const start = startOfStatements([...shared], MIN_BOILERPLATE);
  if (start === undefined) return undefined;

  const own = [first, second].map((sentences) => sentences.filter((sentence) => !shared.has(sentence)));
  const texts = own.map((sentences) => sentences.join(" ")) as [string, string];
  const asked = Math.min(
    ...own.map((sentences) => substanceOf(termsOf(sentences.filter(isQuestion).join(" ")))),
  );
  const endAlike = first.at(-1) === second.at(-1);

  // A question further down, such as "Must you print this?", is part of the signature.
  const shareQuestion = [...shared].slice(0, start).some(isQuestion);
  const eachSaysMore = asked > 0 || (!shareQuestion && texts.every(isMoreThanGreeting));
  return asked >= OWN_SUBJECT || (endAlike && eachSaysMore) ? texts : undefined;
}

function withoutSharedEnding(first: string, second: string): [string, string] | undefined {
  let length = 0;
  while (length < first.length && first.at(-1 - length) === second.at(-1 - length)) length += 1;
  const ending = first.slice(first.length - length);
  if (lengthOf(ending) < MIN_UNMARKED || splitSentences(ending).some(isQuestion)) return undefined;
  const texts: [string, string] = [first.slice(0, -length), second.slice(0, -length)];
  return texts.every(isMoreThanGreeting) ? texts : undefined;
}

const isMoreThanGreeting = (text: string): boolean => lengthOf(text) >= MIN_OWN_TEXT;
