// Tells a follow-up from a question that stands alone, by its wording. In doubt it stands alone: needless
// context drags an old subject back, and keeps a common question from merging in the review queue.
import { readWords, type Word, type Wording } from "./read-words.js";

/** A message that names this many things stands alone, whatever it points to. */
const ENOUGH_SUBJECT = 6;
/** The same, when it speaks of "my" or "your" affairs. */
const ENOUGH_OWN_SUBJECT = 4;
/** After this many, a pointer probably points to them: "What is gift wrapping, and is it free?" */
const ENOUGH_TO_POINT_AT = 2;
const MAX_LETTERS_IF_UNKNOWN = 18;
/** A longer message stands alone, and is not read. */
const MAX_CHARACTERS = 400;

/** Of the earlier questions, the one that opened the subject and the latest, oldest first. None for a new subject. */
export function leanedOn(question: string, earlier: string[]): string[] {
  if (kindOf(question) === "standsAlone") return [];
  const telling: string[] = [];
  for (const text of earlier.toReversed()) {
    const kind = kindOf(text);
    if (kind !== "namesNothing" && text !== question) telling.unshift(text);
    if (kind === "standsAlone") break;
  }
  return [...new Set([...telling.slice(0, 1), ...telling.slice(-1)])];
}

function kindOf(text: string): "namesNothing" | "leans" | "standsAlone" {
  if (text.length > MAX_CHARACTERS) return "standsAlone";
  const wording = readWords(text);
  const { words } = wording;
  const subject = subjectOf(words);
  // "Why?", "Are you sure?", "What's the price?"
  if (subject === 0) return "namesNothing";
  if (subject >= (isPersonal(words) ? ENOUGH_OWN_SUBJECT : ENOUGH_SUBJECT)) return "standsAlone";
  const leans = carriesOn(words) || pointsBack(words) || takesAsKnown(words) || isShortAndUnknown(wording);
  return leans ? "leans" : "standsAlone";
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

const subjectOf = (words: Word[]): number => words.reduce((sum, { weight }) => sum + weight, 0);

const isPersonal = (words: Word[]): boolean => words.some(({ kind }) => kind === "persons");
