// A message's vector is a blur of all that it says. So what may be a question by itself is searched for apart.
import { isQuestion, splitSentences } from "../../../support/text/sentences.js";
import { bodyOf, contextOf, withoutMentions, withoutTag } from "../words/messages.js";
import { MIN_SUBSTANCE, STANDS_ALONE } from "../words/query.js";
import { substanceOf, termsOf } from "../words/terms.js";

const MAX_PARTS = 24;
/** Against the whole message, the odds that a lone question in it is what is asked. */
const PART_ODDS = 0.3;
/** Against a question, the same for a statement. */
const STATEMENT_ODDS = 0.3;
/** A shorter message with one question in it is about one thing. */
const MIN_SENTENCES = 3;
const CLAUSE_END =
  /,? (?:and also|and|also|plus|as well as|y|e|et|und|и) |[,，、](?:另外|还有|それと|あと)|, (?=(?:what|when|where|how|why|who|can|do|is) )/i;

export interface Part {
  text: string;
  /** What its odds are multiplied by. Each further part is a further chance for a fact to come by accident. */
  odds: number;
}

const substanceIn = (text: string): number => substanceOf(termsOf(text));

/** The whole comes first. */
export function partsOf(message: string): Part[] {
  const whole = bodyOf(message);
  const text = withoutMentions(message);
  const all = splitSentences(withoutTag(text));
  const leaning = contextOf(whole)
    ? new Set(whole.trim().split("\n").slice(1).flatMap(splitSentences))
    : undefined;
  const pieces = all.flatMap((sentence) => {
    const clauses = sentence.split(CLAUSE_END);
    const asksTwice = clauses.length > 1 && clauses.every((clause) => substanceIn(clause) >= MIN_SUBSTANCE);
    const asks = isQuestion(sentence);
    const needed = leaning?.has(sentence) ? STANDS_ALONE : MIN_SUBSTANCE;
    const isApart = all.length >= MIN_SENTENCES || all.length > 1 || text !== withoutTag(text);
    return [...(isApart ? [sentence] : []), ...(asksTwice ? clauses : [])]
      .filter((text) => text !== whole && substanceIn(text) >= needed)
      .map((text) => ({ text, odds: asks ? 1 : STATEMENT_ODDS }));
  });
  // A long paste has its question marked as one, or near one end.
  const fromAnEnd = (place: number): number => Math.min(place, pieces.length - 1 - place);
  const kept = pieces
    .map((piece, place) => ({ ...piece, place }))
    .sort((first, second) => second.odds - first.odds || fromAnEnd(first.place) - fromAnEnd(second.place))
    .slice(0, MAX_PARTS);
  const total = kept.reduce((sum, { odds }) => sum + odds, 0);
  return [
    { text: whole, odds: 1 },
    ...kept.map(({ text, odds }) => ({ text, odds: (PART_ODDS * odds) / total })),
  ];
}
