// How well one memory fits a query.
import { type Terms, termsOf } from "../terms.js";
import { couldHoldBoilerplate, withoutSharedBoilerplate } from "../text/boilerplate.js";
import { foldForSearch, lettersOf } from "../text/fold-for-search.js";
import { sentencesOf } from "../text/messages.js";
import { CODE_WEIGHT, isAboutAnotherCode } from "./code-rules.js";
import type { Entry, Wording } from "./entry.js";
import type { Overlap, PackedScorer } from "./packed.js";
import type { Query } from "./query.js";
import { cosine, coverage } from "./vectors.js";

const FACT_WEIGHT = 0.5;
/** How much of a follow-up's earlier questions the query must hold. */
const MIN_CONTEXT = 0.55;
/** A wording of which the query holds less is not looked for inside it. */
const MIN_COVERAGE = 0.5;
/** A part of a query counts only when it is this close to a wording, and then for less than the whole would. */
const MIN_PART_COSINE = 0.7;
export const PART_WEIGHT = 0.9;
/** A shorter wording may end a sentence by chance. */
const MIN_QUOTED_LETTERS = 12;
/** A wording that is less than this many times as long as the query is near enough as a whole. */
const MIN_TIMES_LONGER = 4;
/** Below this, two messages without their boilerplate are about different things. */
const MIN_OWN_COSINE = 0.2;
/** Leaves the top score to the very words, since "euros to pounds" has the terms of "pounds to euros". */
const MAX_INEXACT = 0.99;

export interface Match {
  entry: Entry;
  /** For the query as a whole. */
  score: number;
  /** For the one part of the query that it answers, or 0. */
  partScore: number;
  /** How much of `score` comes from a code that it shares with the query. */
  codeWeight: number;
  /** The query is one of its wordings. */
  isExact: boolean;
  /** It is about another code or thread, or shares only boilerplate. That holds for any kind of search. */
  isRuledOut: boolean;
  closestWording: Wording | undefined;
  /** The wordings that the query holds the most of, for finding them in a part of it. */
  contained: Wording[];
}

export interface Tools {
  scorer: PackedScorer;
  toVector(terms: Terms): Terms;
}

/** The chance that one of two things holds, so a second reason raises a score without passing 1. */
export const either = (first: number, second: number): number => first + second - first * second;

export function match(query: Query, entry: Entry, tools: Tools): Match {
  const [, fact, ...overlaps] = tools.scorer.overlaps(entry.packed) as [Overlap, Overlap, ...Overlap[]];
  const counted: Overlap[] = [];
  const contained: Wording[] = [];
  let closest = 0;
  let isExact = false;
  let isInThread = false;
  let closestWording: Wording | undefined;
  let ownCosine: number | undefined;
  for (const [place, wording] of entry.wordings.entries()) {
    const overlap = overlaps[place] as Overlap;
    if (!holdsContext(query, wording, tools)) continue;
    isInThread = true;
    if (wording.isLead && ownCosine !== undefined) continue;
    const withoutBoilerplate = cosineOfOwnWords(query, wording.text, tools.toVector);
    if (withoutBoilerplate !== undefined) {
      ownCosine = Math.max(ownCosine ?? 0, withoutBoilerplate);
      continue;
    }
    counted.push(overlap);
    if (overlap.cosine > closest) [closest, closestWording] = [overlap.cosine, wording];
    if (overlap.coverage < MIN_COVERAGE) continue;
    contained.push(wording);
    isExact ||= overlap.cosine >= MIN_PART_COSINE && lettersOf(wording.text) === query.letters;
  }

  // What the wordings have in common says the most. One alone counts when it is close, or chance likenesses add up.
  const asked = Math.max(tools.scorer.cosineToSum(entry.packed, counted), closest ** 2, ownCosine ?? 0);
  const sharesOnlyBoilerplate = ownCosine !== undefined && asked < MIN_OWN_COSINE;
  return {
    entry,
    score: isExact ? 1 : Math.min(MAX_INEXACT, either(asked, fact.cosine * FACT_WEIGHT)),
    partScore: Math.max(
      closestWording && isSentenceOf(closestWording, query) ? PART_WEIGHT : 0,
      ...contained.map((wording) => scoreInPassages(query, wording, tools)),
    ),
    codeWeight: 0,
    isExact,
    isRuledOut: !isExact && (!isInThread || sharesOnlyBoilerplate || isAboutAnotherCode(query.codes, entry)),
    closestWording,
    contained,
  };
}

/** The query has a wording word for word, or a code that at most one other memory has. */
export function isCertain({ isExact, partScore, codeWeight }: Match): boolean {
  return isExact || partScore >= PART_WEIGHT || codeWeight >= CODE_WEIGHT / 2;
}

export function scoreOfPart(part: Terms, wording: Terms): number {
  const closeness = cosine(part, wording);
  return closeness < MIN_PART_COSINE ? 0 : PART_WEIGHT * closeness ** 2;
}

function holdsContext(query: Query, { context }: Wording, { toVector }: Tools): boolean {
  if (!context) return true;
  const vector = toVector(termsOf(context));
  return vector.size === 0 || coverage(vector, query.vector) >= MIN_CONTEXT;
}

/** Undefined when they share no boilerplate. */
export function cosineOfOwnWords(
  { sentences }: Query,
  text: string,
  toVector: Tools["toVector"],
): number | undefined {
  if (sentences.length < 2 || !couldHoldBoilerplate(text)) return undefined;
  const own = withoutSharedBoilerplate(sentences, sentencesOf(foldForSearch(text)));
  return own && cosine(toVector(termsOf(own[0])), toVector(termsOf(own[1])));
}

/** The other way round: a long message was stored, and the query is one sentence of it. */
function isSentenceOf({ text, context }: Wording, { letters, standsAlone }: Query): boolean {
  if (context || !standsAlone || text.length < letters.length * MIN_TIMES_LONGER) return false;
  return sentencesOf(text).some((sentence) => lettersOf(sentence) === letters);
}

function scoreInPassages({ passages, allLetters }: Query, { text }: Wording, { toVector }: Tools): number {
  if (passages.length === 0) return 0;
  const letters = lettersOf(text);
  const vector = toVector(termsOf(text));
  const isSentence = letters.length >= MIN_QUOTED_LETTERS;
  if (isSentence && passages.some(({ end }) => allLetters.endsWith(letters, end))) return PART_WEIGHT;
  return Math.max(...passages.map((passage) => scoreOfPart(passage.vector, vector)));
}
