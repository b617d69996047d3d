// Whether an answer says a statement and nothing that could take it back. The ways to deny something cannot be
// listed, so this goes the other way round: every further word must be known to be harmless.
import type { Language, Reading } from "./language.js";
import { indexOfRun, withoutPhrases } from "./words.js";

/** The words of `question` may stand beside the statement too. */
export function restates(
  answer: Reading,
  statement: Reading,
  language: Language,
  question: string[] = [],
): boolean {
  if (pausesDiffer(answer, statement, language)) return false;
  const own = new Set(statement.words);
  const isAdded = (word: string): boolean => language.additions.has(word) && !own.has(word);
  const sentences = answer.sentences
    .map((sentence) => ({ ...sentence, words: sentence.words.filter((word) => !isAdded(word)) }))
    .filter(({ words }) => !isSmallTalk(words, language) || indexOfRun(statement.words, words) !== -1);

  const asks = ({ isQuestion }: { isQuestion: boolean }): boolean => isQuestion;
  if (sentences.filter(asks).length > statement.sentences.filter(asks).length) return false;

  const words = sentences.flatMap((sentence) => sentence.words);
  // A bare yes or no has no words to find.
  const start = statement.stance && statement.words.length === 0 ? 0 : indexOfRun(words, statement.words);
  if (start === -1) return false;
  const further = [words.slice(0, start), words.slice(start + statement.words.length)]
    .flatMap((side) => withoutPhrases(side, language.courtesies))
    .filter((word) => !language.additions.has(word));
  // A word or two picked from the question may be a bound: "Over 5 euros", for "What is the fee over the limit?"
  const echoesItsEnd = words.includes(question.at(-1) ?? "");
  return further.every((word) => echoesItsEnd && question.includes(word));
}

/** "No, dogs are allowed" is not "No dogs are allowed". In an unknown language, any first word may be that "no". */
function pausesDiffer(answer: Reading, statement: Reading, { negations }: Language): boolean {
  const denials = negations.flat().filter((word) => statement.words.includes(word));
  const firstWords = statement.sentences.flatMap(({ words }) => words.slice(0, 1));
  return [...denials, ...firstWords].some(
    (word) => answer.beforePause.has(word) !== statement.beforePause.has(word),
  );
}

function isSmallTalk(words: string[], { courtesies, smallTalk, additions }: Language): boolean {
  return withoutPhrases(words, courtesies).every((word) => smallTalk.has(word) || additions.has(word));
}
