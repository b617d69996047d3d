// How well one memory fits a query.

import { lettersOf } from "../../../support/text/fold-for-search.js";
import { couldHoldBoilerplate } from "./boilerplate.js";
import { CODE_WEIGHT, isAboutAnotherCode, sharedCodes } from "./code-rules.js";
import type { Entry, Wording } from "./entry.js";
import type { Overlap, PackedScorer } from "./packed.js";
import { compareOwnWords, type OwnWords, type Query } from "./query.js";
import { type Terms, termsOf } from "./terms.js";
import { cosine, coverage, type ToVector } from "./vectors.js";

/** A fact's words count for this much of a wording's. */
export const FACT_WEIGHT = 0.5;
/** What a lone wording counts for when it shares only its grammar with the query. */
const BY_GRAMMAR = 0.25;
/** How much of a follow-up's earlier questions the query must hold. */
const MIN_CONTEXT = 0.55;
/** A wording of which the query holds less is not looked for inside it. */
const MIN_COVERAGE = 0.5;
/** Of one memory's wordings, the closest few are split into sentences. The rest count by their terms alone. */
const MAX_READ_CLOSELY = 3;
/** A long paste has its question near one end, so its middle is looked at only word for word. */
const MAX_PASSAGES = 16;
/** A part of a query counts only when it is this close to a wording, and then for less than the whole would. */
const MIN_PART_COSINE = 0.7;
export const PART_WEIGHT = 0.9;
/** A shorter wording may end a sentence by chance. */
const MIN_QUOTED_LETTERS = 12;
/** Below this, two messages without their boilerplate are about different things. */
const MIN_OWN_COSINE = 0.2;

export interface Match {
  entry: Entry;
  /** For the query as a whole. */
  score: number;
  /** For the one part of the query that it answers, or 0. */
  partScore: number;
  sharedCodes: string[];
  /** How much of `score` comes from those. */
  codeWeight: number;
  /** The query is one of its wordings. */
  isExact: boolean;
  /** It is about another code or thread. That holds for any kind of search. */
  isRuledOut: boolean;
  sharesOnlyBoilerplate: boolean;
  closestWording: Wording | undefined;
  /** The wordings that the query holds the most of, for finding them in a part of it. */
  contained: Wording[];
}

export interface Tools {
  scorer: PackedScorer;
  toVector: ToVector;
}

/** The chance that one of two things holds, so a second reason raises a score without passing 1. */
export const either = (first: number, second: number): number => first + second - first * second;

type Compared = Overlap & { wording: Wording };

export function match(query: Query, entry: Entry, { scorer, toVector }: Tools): Match {
  const [, fact, ...overlaps] = scorer.overlaps(entry.packed) as [Overlap, Overlap, ...Overlap[]];
  const inThread = entry.wordings
    .map((wording, place): Compared => {
      const { cosine, coverage, isByGrammar, start, length } = overlaps[place] as Overlap;
      return { wording, cosine, coverage, isByGrammar, start, length };
    })
    .filter(({ wording }) => holdsContext(query, wording, toVector))
    .sort((first, second) => second.cosine - first.cosine);
  const { counted, own } = withoutBoilerplate(query, inThread, toVector);
  const [closest] = counted;
  const contained = counted.filter((one) => one.coverage >= MIN_COVERAGE).slice(0, MAX_READ_CLOSELY);
  const isExact = contained.some(
    (one) => one.cosine >= MIN_PART_COSINE && lettersOf(one.wording.text) === query.letters,
  );

  // What the wordings have in common says the most. One alone counts when it is close, or chance likenesses add up.
  const asked = Math.max(
    scorer.cosineToSum(entry.packed, counted),
    (closest?.cosine ?? 0) ** 2,
    own?.cosine ?? 0,
  );
  const share = counted.length === 1 && closest?.isByGrammar ? BY_GRAMMAR : 1;
  const inFact = fact.cosine * FACT_WEIGHT * (fact.isByGrammar ? share : 1);
  return {
    entry,
    score: isExact ? 1 : either(asked * share, inFact),
    partScore: Math.max(0, ...contained.map(({ wording }) => scoreInPassages(query, wording, toVector))),
    sharedCodes: sharedCodes(own ? own.codes : [...query.codes, ...query.numbers], entry),
    codeWeight: 0,
    isExact,
    isRuledOut: !isExact && (inThread.length === 0 || isAboutAnotherCode((own ?? query).codes, entry)),
    sharesOnlyBoilerplate: !isExact && own !== undefined && asked < MIN_OWN_COSINE,
    closestWording: closest?.wording,
    contained: contained.map(({ wording }) => wording),
  };
}

/** When the closest wordings share boilerplate with the query, they count by their own words, and long ones not at all. */
function withoutBoilerplate(
  query: Query,
  all: Compared[],
  toVector: ToVector,
): { counted: Compared[]; own?: OwnWords } {
  const owns = all
    .slice(0, MAX_READ_CLOSELY)
    .map((one) =>
      one.cosine < MIN_OWN_COSINE ? undefined : compareOwnWords(query, one.wording.text, toVector),
    );
  const [own] = owns.filter((one) => one !== undefined).sort((first, second) => second.cosine - first.cosine);
  if (!own) return { counted: all };
  const isClear = ({ wording }: Compared, place: number): boolean =>
    !wording.isLead && (place < MAX_READ_CLOSELY ? !owns[place] : !couldHoldBoilerplate(wording.text));
  return { counted: all.filter(isClear), own };
}

export const isOut = (one: Match): boolean => one.isRuledOut || one.sharesOnlyBoilerplate;

/** The query has a wording word for word, or a code that at most one other memory has. */
export function isCertain({ isExact, partScore, codeWeight }: Match): boolean {
  return isExact || partScore >= PART_WEIGHT || codeWeight >= CODE_WEIGHT / 2;
}

export function scoreOfPart(part: Terms, wording: Terms): number {
  const closeness = cosine(part, wording);
  return closeness < MIN_PART_COSINE ? 0 : PART_WEIGHT * closeness ** 2;
}

function holdsContext(query: Query, { context }: Wording, toVector: ToVector): boolean {
  if (!context) return true;
  const vector = toVector(termsOf(context));
  return vector.size === 0 || coverage(vector, query.vector) >= MIN_CONTEXT;
}

function scoreInPassages({ passages, allLetters }: Query, { text }: Wording, toVector: ToVector): number {
  if (passages.length === 0) return 0;
  const letters = lettersOf(text);
  const isSentence = letters.length >= MIN_QUOTED_LETTERS;
  if (isSentence && passages.some(({ end }) => allLetters.endsWith(letters, end))) return PART_WEIGHT;
  const vector = toVector(termsOf(text));
  const atTheEnds = passages.toSpliced(MAX_PASSAGES / 2, passages.length - MAX_PASSAGES);
  return Math.max(...atTheEnds.map((passage) => scoreOfPart(passage.vector, vector)));
}
