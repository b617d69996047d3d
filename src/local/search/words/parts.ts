// A query that holds more than one question. These raise the part score of the matches that answer one of them.

import { type Match, PART_WEIGHT, scoreOfPart } from "./match.js";
import { type Query, STANDS_ALONE } from "./query.js";
import { substanceOf, termsOf, wordStartsIn } from "./terms.js";
import { cosine, type ToVector, toUnit } from "./vectors.js";

/** A wording joins a follow-up to its thread when it is this close to each. */
const JOINS = { latest: 0.3, earlier: 0.1 };
/** A wording this close to a line answers it. */
const ANSWERS = 0.4;
/** A follow-up's own words mostly fit any subject, so by them alone a wording has to be this close. */
const ANSWERS_ALONE = 0.7;

/** One sentence may ask two things. The second is what the best match leaves unexplained. */
export function scoreSecondQuestion(query: Query, matches: Match[], toVector: ToVector): void {
  const candidates = matches.filter(({ contained }) => contained.length > 0);
  const [best, ...others] = candidates.sort((first, second) => second.score - first.score);
  if (!best || best.isExact || others.length === 0) return;
  const rest = new Map(query.vector);
  for (const { text } of best.contained) for (const term of termsOf(text).keys()) rest.delete(term);
  const part = toUnit(rest);
  for (const other of others) {
    const scores = other.contained.map(({ text }) => scoreOfPart(part, toVector(termsOf(text))));
    other.partScore = Math.max(other.partScore, ...scores);
  }
}

/**
 * A follow-up is answered by a wording that joins its words to those of the earlier questions, however long
 * these are. Its words alone are enough when they say a lot, or no memory is on the subject at hand.
 */
export function scoreFollowUp({ body }: Query, matches: Match[], toVector: ToVector): void {
  const lines = body.trim().split("\n").map(termsOf);
  const latestTerms = lines.pop() ?? new Map();
  const earlierTerms = new Map(
    lines.flatMap((terms) => [...terms]).filter(([term]) => !latestTerms.has(term)),
  );
  const subjectTerms = lines.at(-1) ?? earlierTerms;
  const [latest, earlier, subject] = [toVector(latestTerms), toVector(earlierTerms), toVector(subjectTerms)];

  // "Shipping" and "wrapping" share terms, but no word.
  const wordStarts = wordStartsIn(earlierTerms);

  const candidates = matches.flatMap((match) =>
    match.closestWording ? { match, vector: toVector(termsOf(match.closestWording.text)) } : [],
  );
  const isSubjectKnown = candidates.some(({ vector }) => cosine(vector, subject) >= ANSWERS);
  const standsAlone = !isSubjectKnown || substanceOf(latestTerms) >= STANDS_ALONE;
  for (const { match, vector } of candidates) {
    const [toLatest, toEarlier] = [cosine(vector, latest), cosine(vector, earlier)];
    const joins =
      toLatest >= JOINS.latest && toEarlier >= JOINS.earlier && wordStarts.some((term) => vector.has(term));
    if (joins || (toLatest >= ANSWERS_ALONE && standsAlone))
      match.partScore = Math.max(match.partScore, PART_WEIGHT * Math.hypot(toLatest, toEarlier));
  }
}
