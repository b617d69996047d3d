/** Worst first. */
export const OUTCOMES = ["ignored", "not_found", "error", "unsure", "held"] as const;

export type Outcome = (typeof OUTCOMES)[number];

/**
 * What came of asking one question.
 *
 * @example
 * const show = ({ outcome, question, reason }: CheckResult) => console.log(outcome, question, reason);
 */
export interface CheckResult {
  /** `held` when the answer agrees with the fact. `ignored` and `not_found` say whether the fact was injected. */
  outcome: Outcome;
  /** As it was given to `run`. */
  question: string;
  fact: string;
  /** Empty when `run` gave none. */
  answer: string;
  reason: string;
  /** Missing for a listed correction that has no id. */
  memory_id?: string;
}

/**
 * What `checkCorrections` resolves to.
 *
 * @example
 * const passed = ({ results, totals }: CheckReport) => totals.held === results.length;
 */
export interface CheckReport {
  /** In the order of the corrections. */
  results: CheckResult[];
  /** How many results have each outcome. */
  totals: Record<Outcome, number>;
}

/** A result, with what a test report adds to it. */
export interface Replayed {
  result: CheckResult;
  userId?: string;
  seconds: number;
}

/** An answer beside the fact that it should agree with. */
export interface Pair {
  question: string;
  fact: string;
  answer: string;
  /** The answer that was corrected. */
  wrongAnswer?: string;
}

export interface Verdict {
  /** Undefined when there is no way to tell. */
  agrees: boolean | undefined;
  reason: string;
}

export function toReport(replays: Replayed[]): CheckReport {
  const results = replays.map(({ result }) => result);
  const totals = { held: 0, ignored: 0, not_found: 0, unsure: 0, error: 0 };
  for (const { outcome } of results) totals[outcome] += 1;
  return { results, totals };
}

export function worstFirst(results: CheckResult[]): CheckResult[] {
  return results.toSorted(
    (first, second) => OUTCOMES.indexOf(first.outcome) - OUTCOMES.indexOf(second.outcome),
  );
}
