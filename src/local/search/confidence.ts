// How likely it is that a memory answers a question. Odds are given as their logarithm.

export const DEFAULT_CONFIDENCE = 0.2;

/** What speaks for and against one memory. Cosines are between centred vectors. */
export interface Evidence {
  /** The cosine to the mean of its wordings, and a little of that to the closest. */
  meaning: number;
  /** The share of the query's words that it holds. */
  ofQuery: number;
  /** The share of a wording's words that the query holds. */
  ofWording: number;
  /** 1 if it is the likest, or ties with that. */
  isBest: number;
  /** Otherwise, how far its likeness is behind. */
  behind: number;
  /** How far it is ahead of the next. */
  ahead: number;
  /** The mean likeness of the third to the twelfth, which is high for a vague question. */
  crowd: number;
  /** 1 over the number of its wordings. With few, a cosine is lower and tells less, so its rivals tell more. */
  untaught: number;
  untaughtInCrowd: number;
  /** How far the nearest mark outdoes it. */
  marks: number;
}

/** From bench/fit-confidence.js, which prints them in this form. */
const WEIGHTS: Record<keyof Evidence | "constant", number> = {
  meaning: 10.49,
  ofQuery: 1.58,
  ofWording: 0.59,
  isBest: 1.35,
  behind: -3.33,
  ahead: 11.01,
  crowd: -5.58,
  untaught: 0.91,
  untaughtInCrowd: -3.15,
  marks: -11.93,
  constant: -7.85,
};

const FEATURES = Object.keys(WEIGHTS).filter((name) => name !== "constant") as Array<keyof Evidence>;

export function oddsByMeaning(evidence: Evidence): number {
  return FEATURES.reduce((sum, name) => sum + WEIGHTS[name] * evidence[name], WEIGHTS.constant);
}

/** Words alone reach the default confidence at this score. Nothing but their score tells more. */
const ENOUGH_WORDS = 0.285;
const ODDS_PER_SCORE = 8;

export function oddsByWords(score: number): number {
  return toOdds(DEFAULT_CONFIDENCE) + ODDS_PER_SCORE * (score - ENOUGH_WORDS);
}

export const toOdds = (confidence: number): number => Math.log(confidence / (1 - confidence));
