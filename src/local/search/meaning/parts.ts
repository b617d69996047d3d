// A message's vector is a blur of all that it says. So what may be a question by itself is searched for apart.
import { isQuestion, splitSentences } from "../../../support/text/sentences.js";
import { OWN_SUBJECT } from "../words/boilerplate.js";
import { bodyOf, leaningIn, withoutMentions, withoutTags } from "../words/messages.js";
import { MIN_SUBSTANCE, STANDS_ALONE } from "../words/query.js";
import { substanceOf, termsOf } from "../words/terms.js";

const MAX_PARTS = 24;
/** Each further part is a further chance for a fact to come by accident, so they share the odds of this many. */
const FULL_PARTS = 2;
/** The odds of a part that is more likely background than what is asked. Each question beside it lowers them. */
const BACKGROUND = 0.25;
/** In a message with fewer sentences, a lone question leans on the statements around it. */
const LONG_MESSAGE = 4;

const ASKING =
  "what|when|where|how|why|who|which|can|could|do|does|is|are|tell|please|i(?: need| want| would|['’]d)";
const ASKS = new RegExp(String.raw`^(?:(?:also|and|so|please),? )?(?:${ASKING})\b`, "i");
const POINTS_BACK = /\b(?:it|this|that)\b/i;
const CLAUSE_END = new RegExp(
  String.raw`,? (?:(?:and|but) also|and|also|plus|as well as|\d\)|y|e|et|und|и) |[,，、](?:另外|还有|それと|あと)|, (?=(?:${ASKING}) )`,
  "i",
);

export interface Part {
  text: string;
  /** What its odds are multiplied by. */
  odds: number;
}

type Piece = { text: string; asks: boolean };

/** The whole comes first. */
export function partsOf(message: string): Part[] {
  const whole = bodyOf(message);
  const untagged = withoutTags(withoutMentions(message));
  const sentences = splitSentences(untagged);
  if (sentences[0] === whole && !CLAUSE_END.test(whole)) return [{ text: whole, odds: 1 }];
  // "What is the price?" must not find another subject's.
  const leaning = leaningIn(whole);
  const needed = (text: string): number =>
    leaning.has(text) ? STANDS_ALONE : POINTS_BACK.test(text) ? OWN_SUBJECT : MIN_SUBSTANCE;
  const pieces = sentences
    .flatMap(piecesOf)
    .filter(({ text }) => text !== whole && substanceOf(termsOf(text)) >= needed(text));

  const asking = pieces.filter(({ asks }) => asks).length;
  const standsOut = asking > 1 || sentences.length >= LONG_MESSAGE || whole.trim() !== untagged;
  // A long paste has its question marked as one, or near one end.
  const fromAnEnd = (place: number): number => Math.min(place, pieces.length - 1 - place);
  const parts = pieces
    .map(({ text, asks }, place) => {
      const odds = asks
        ? Math.min(1, FULL_PARTS / asking)
        : (BACKGROUND / (1 + asking)) * Math.min(1, FULL_PARTS / pieces.length);
      return { text, place, odds: standsOut ? odds : Math.min(odds, BACKGROUND), asks };
    })
    .sort((first, second) => +second.asks - +first.asks || fromAnEnd(first.place) - fromAnEnd(second.place));
  return [{ text: whole, odds: 1 }, ...parts.slice(0, MAX_PARTS).map(({ text, odds }) => ({ text, odds }))];
}

/** A sentence that asks two things is its two clauses. One that only joins two things is tried both ways. */
function piecesOf(sentence: string): Piece[] {
  const own = { text: sentence, asks: isQuestion(sentence) || ASKS.test(sentence) };
  const clauses = sentence.split(CLAUSE_END);
  if (clauses.length === 1) return [own];
  const asksTwice = clauses.filter((clause) => ASKS.test(clause)).length > 1;
  return [...(asksTwice ? [] : [own]), ...clauses.map((text) => ({ text, asks: asksTwice }))];
}
