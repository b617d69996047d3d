// Tells a follow-up from a question that stands alone, by its wording. In doubt it stands alone: needless
// context drags an old subject back, and keeps a common question from merging in the review queue.
import { lazy } from "../../support/lazy.js";
import { isQuestion, splitSentences } from "../../support/text/sentences.js";
import { readWords, sharesSubject, type Word, type Wording } from "./read-words.js";

/** A message that names this many things stands alone, whatever it points to. */
const ENOUGH_SUBJECT = 6;
/** The same, when it speaks of "my" or "your" affairs. */
const ENOUGH_OWN_SUBJECT = 4;
/** After this many, a pointer may point to them: "What is gift wrapping, and is it free?" */
const ENOUGH_TO_POINT_AT = 2;
const MAX_LETTERS_IF_UNKNOWN = 18;
const SAMPLED_QUESTIONS = 3;
/** A longer message stands alone, and is not read. */
const MAX_CHARACTERS = 400;

type Kind = "reacts" | "asksAspect" | "leans" | "standsAlone";

export interface Exchanged {
  question: string;
  answer: string;
}

/** Of the earlier questions, the one that opened the subject and the latest, oldest first. None for a new subject. */
export function leanedOn(question: string, earlier: Exchanged[]): string[] {
  const isListed = lazy(() => isInListedLanguage(earlier));
  const own = kindOf(question, earlier.at(-1), isListed);
  if (own === "standsAlone") return [];
  const asked: Array<{ text: string; kind: Kind }> = [];
  for (let index = earlier.length - 1; index >= 0; index--) {
    const text = earlier[index]?.question as string;
    const kind = kindOf(text, earlier[index - 1], isListed);
    if (kind !== "reacts" && text !== question) asked.unshift({ text, kind });
    if (kind === "standsAlone") break;
  }
  const naming = asked.filter(({ kind }) => kind !== "asksAspect");
  const telling = naming.length > 0 ? naming : asked;
  // "Are you sure?" is about the price that was just asked for. "How long does it take?" is not.
  const latest = own === "reacts" ? asked : telling;
  return [...new Set([...telling.slice(0, 1), ...latest.slice(-1)].map(({ text }) => text))];
}

function kindOf(text: string, before: Exchanged | undefined, isListed: () => boolean): Kind {
  if (text.length > MAX_CHARACTERS) return "standsAlone";
  const wording = readWords(text);
  const { words } = wording;
  const subject = subjectOf(words);
  // "What's the price?", or else "Why?" and "Are you sure?"
  if (subject === 0) return has(words, "aspects") ? "asksAspect" : "reacts";
  if (before && answersReply(text, words, before.answer)) return "leans";
  if (subject >= (has(words, "persons") ? ENOUGH_OWN_SUBJECT : ENOUGH_SUBJECT)) return "standsAlone";
  if (carriesOn(words) || pointsBack(text, words) || takesAsKnown(words, before)) return "leans";
  // "Track order" has no small word either, but in an English chat it names its subject.
  return isShortAndUnknown(wording) && (subject < ENOUGH_TO_POINT_AT || !isListed())
    ? "leans"
    : "standsAlone";
}

/** "By bank transfer", after "How did you pay?". Not after "Anything else?", which invites a new subject. */
function answersReply(text: string, words: Word[], reply: string): boolean {
  if (splitSentences(text).some(isQuestion) || words[0]?.kind === "askers") return false;
  return splitSentences(reply.slice(-MAX_CHARACTERS)).some((sentence) => {
    const said = readWords(sentence).words;
    return !has(said, "offers") && (isQuestion(sentence) || has(said, "requests"));
  });
}

/** "And to Portugal?" */
function carriesOn(words: Word[]): boolean {
  return words.find(({ kind }) => !isGrammar(kind))?.kind === "openers";
}

/** "Is it recyclable?", and "Does cold weather harm it?": a pronoun never stands for a word of its own clause. */
function pointsBack(text: string, words: Word[]): boolean {
  const pointer = words.findIndex(({ kind }) => kind === "pointers" || kind === "pronouns");
  if (pointer === -1) return false;
  const before = words.slice(0, pointer);
  if (subjectOf(before) < ENOUGH_TO_POINT_AT) return true;
  const isOneClause = !has(before, "openers") && !has(before, "persons") && !/[,.;:?!]\s/.test(text);
  return isOneClause && (words[pointer]?.kind === "pronouns" || pointer === words.length - 1);
}

/** "How long is the warranty?", or "the" before a word that the last question had. */
function takesAsKnown(words: Word[], before: Exchanged | undefined): boolean {
  if (has(words, "persons")) return false;
  const definite = words.filter(
    ({ kind }, index) => kind === "subject" && words[index - 1]?.kind === "articles",
  );
  if (definite.length === 0) return false;
  const last = readWords(before?.question.slice(0, MAX_CHARACTERS) ?? "").words;
  return subjectOf(words) === 1 || sharesSubject(definite, last);
}

/** "Lisbon", or "Hoeveel kost het?" in a language that is not listed. */
function isShortAndUnknown({ isKnown, letters }: Wording): boolean {
  return !isKnown && letters <= MAX_LETTERS_IF_UNKNOWN;
}

/** By the latest questions together, since a short one can pass for any language. */
function isInListedLanguage(earlier: Exchanged[]): boolean {
  const sample = earlier.slice(-SAMPLED_QUESTIONS).map(({ question }) => question.slice(0, MAX_CHARACTERS));
  return readWords(sample.join(" ")).isKnown;
}

const subjectOf = (words: Word[]): number => words.reduce((sum, { weight }) => sum + weight, 0);

const has = (words: Word[], wanted: Word["kind"]): boolean => words.some(({ kind }) => kind === wanted);

const isGrammar = (kind: Word["kind"]): boolean => kind === "fillers" || kind === "askers";
