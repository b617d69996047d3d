// Tells a follow-up from a question that stands alone, by its wording. In doubt it stands alone: needless
// context drags an old subject back, and keeps a common question from merging in the review queue.
import { lazy } from "../../support/lazy.js";
import { readWords, type Word, type Wording } from "./read-words.js";

/** A message that names this many things stands alone, whatever it points to. */
const ENOUGH_SUBJECT = 6;
/** The same, when it speaks of "my" or "your" affairs. */
const ENOUGH_OWN_SUBJECT = 4;
/** After this many, a pointer probably points to them: "What is gift wrapping, and is it free?" */
const ENOUGH_TO_POINT_AT = 2;
const MAX_LETTERS_IF_UNKNOWN = 18;
const SAMPLED_QUESTIONS = 3;
/** A longer message stands alone, and is not read. */
const MAX_CHARACTERS = 400;

type Kind = "reacts" | "asksAspect" | "leans" | "standsAlone";

/** Of the earlier questions, the one that opened the subject and the latest, oldest first. None for a new subject. */
export function leanedOn(question: string, earlier: string[]): string[] {
  const isListed = lazy(() => isInListedLanguage(earlier));
  const own = kindOf(question, isListed);
  if (own === "standsAlone") return [];
  const asked: Array<{ text: string; kind: Kind }> = [];
  for (const text of earlier.toReversed()) {
    const kind = kindOf(text, isListed);
    if (kind !== "reacts" && text !== question) asked.unshift({ text, kind });
    if (kind === "standsAlone") break;
  }
  const naming = asked.filter(({ kind }) => kind !== "asksAspect");
  const telling = naming.length > 0 ? naming : asked;
  // "Are you sure?" is about the price that was just asked for. "How long does it take?" is not.
  const latest = own === "reacts" ? asked : telling;
  return [...new Set([...telling.slice(0, 1), ...latest.slice(-1)].map(({ text }) => text))];
}

function kindOf(text: string, isListed: () => boolean): Kind {
  if (text.length > MAX_CHARACTERS) return "standsAlone";
  const wording = readWords(text);
  const { words } = wording;
  const subject = subjectOf(words);
  // "What's the price?", or else "Why?" and "Are you sure?"
  if (subject === 0) return words.some(({ kind }) => kind === "aspects") ? "asksAspect" : "reacts";
  if (subject >= (isPersonal(words) ? ENOUGH_OWN_SUBJECT : ENOUGH_SUBJECT)) return "standsAlone";
  if (carriesOn(words) || pointsBack(words) || takesAsKnown(words)) return "leans";
  // "Track order" has no small word either, but in an English chat it names its subject.
  return isShortAndUnknown(wording) && (subject < ENOUGH_TO_POINT_AT || !isListed())
    ? "leans"
    : "standsAlone";
}

/** "And to Portugal?" */
function carriesOn(words: Word[]): boolean {
  return words.find(({ kind }) => kind !== "fillers")?.kind === "openers";
}

/** "Is it recyclable?" */
function pointsBack(words: Word[]): boolean {
  const pointer = words.findIndex(({ kind }) => kind === "pointers");
  return pointer !== -1 && subjectOf(words.slice(0, pointer)) < ENOUGH_TO_POINT_AT;
}

/** "How long is the warranty?" */
function takesAsKnown(words: Word[]): boolean {
  const noun = words.findIndex(({ kind }) => kind === "subject");
  return words[noun - 1]?.kind === "articles" && subjectOf(words) === 1 && !isPersonal(words);
}

/** "Lisbon", or "Hoeveel kost het?" in a language that is not listed. */
function isShortAndUnknown({ isKnown, letters }: Wording): boolean {
  return !isKnown && letters <= MAX_LETTERS_IF_UNKNOWN;
}

/** By the latest questions together, since a short one can pass for any language. */
function isInListedLanguage(earlier: string[]): boolean {
  const sample = earlier.slice(-SAMPLED_QUESTIONS).map((text) => text.slice(0, MAX_CHARACTERS));
  return readWords(sample.join(" ")).isKnown;
}

const subjectOf = (words: Word[]): number => words.reduce((sum, { weight }) => sum + weight, 0);

const isPersonal = (words: Word[]): boolean => words.some(({ kind }) => kind === "persons");
