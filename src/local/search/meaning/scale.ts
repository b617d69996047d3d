// Models differ in what they give unrelated texts: little for some, 0.7 or more for others.
import { dot } from "./vectors.js";

/** They have nothing to do with each other, and little with anything that an application is asked. */
export const UNRELATED_QUESTIONS = [
  "Why do flamingos stand on one leg?",
  "Who composed the oldest surviving opera?",
  "How deep can a glacier carve a valley?",
  "My sourdough starter smells of vinegar.",
  "What is the square root of a negative number?",
  "Tell me about chariot races in ancient Rome.",
  "Which moon of Saturn has lakes?",
  "Can a bishop jump over a pawn?",
  "I would like to knit a striped scarf.",
  "When should apple trees be pruned?",
  "Is a sonnet always fourteen lines long?",
  "Explain the offside rule to a child.",
  "Where did the Polynesians first sail?",
  "The violin keeps slipping out of tune.",
  "Do vaccines for horses contain eggs?",
  "Are lighthouses still painted by hand?",
];

/** Two vectors this close are the same but for rounding. */
export const SAME_VECTOR = 0.9999;

const LOWEST_DEFAULT = 0.35;
const HIGHEST_DEFAULT = 0.6;
/** The default cut-off stands this many deviations above unrelated text. */
const DEVIATIONS = 3.5;
/** The share of a normal distribution that lies under one deviation above its middle. */
const ONE_DEVIATION = 0.84;

/** Fewer attachments and marks than this leave the cut-off alone. */
const MIN_EXAMPLES = 10;
/** Moving the cut-off by 0.1 must put a tenth of this many examples right. */
const PULL = 15;
/** An example must clear the cut-off by this much, since the next one will differ a little. */
const MARGIN = 0.04;
const LEARNED = { lowest: 0.15, highest: 0.8, step: 0.01 };
/** Marks alone do not show what a higher cut-off would lose. */
const HIGHEST_BY_MARKS_ALONE = 0.65;

/** Turns a model's cosines into strengths: 0 for unrelated text, and 1 for the same. */
export class Scale {
  readonly #references: Float32Array[];
  readonly #mean: Float32Array;
  readonly #deviation: number;

  /** `references` are the vectors of the unrelated questions. */
  constructor(references: Float32Array[], dimensions: number) {
    this.#references = references;
    this.#mean = new Float32Array(dimensions).map(
      (_, index) =>
        references.reduce((sum, vector) => sum + (vector[index] as number), 0) / (references.length || 1),
    );
    const cosines = references
      .flatMap((first, place) => references.slice(0, place).map((second) => dot(first, second)))
      .sort((first, second) => first - second);
    const at = (share: number): number => cosines[Math.floor(share * cosines.length)] ?? 0;
    this.#deviation = at(0.5) < SAME_VECTOR ? (at(ONE_DEVIATION) - at(0.5)) / (1 - at(0.5)) : 0;
  }

  /** A query's `cosine` to `stored`, against what unrelated questions get for that very text. */
  strength(cosine: number, stored: Float32Array): number {
    if (cosine >= SAME_VECTOR) return 1;
    const unrelated = dot(this.#mean, stored);
    return cosine > unrelated ? (cosine - unrelated) / (1 - unrelated) : 0;
  }

  /** A vector without what the model gives every text. */
  directionOf(vector: Float32Array): Float32Array {
    return vector.map((value, index) => value - (this.#mean[index] as number));
  }

  /** Whether the model gives this vector to every unrelated question too. */
  isStockAnswer(vector: Float32Array): boolean {
    return this.#references.length > 0 && dot(this.#mean, vector) >= SAME_VECTOR;
  }

  /** The lowest strength to return, given the strengths of attached and of marked questions. */
  cutOff(attached: number[], marked: number[]): number {
    const initial = Math.min(HIGHEST_DEFAULT, Math.max(LOWEST_DEFAULT, DEVIATIONS * this.#deviation));
    if (attached.length + marked.length < MIN_EXAMPLES) return initial;

    const costOf = (cut: number): number =>
      attached.filter((strength) => strength < cut + MARGIN).length +
      marked.filter((strength) => strength > cut - MARGIN).length +
      PULL * Math.abs(cut - initial);
    const lowest = Math.max(LEARNED.lowest, (DEVIATIONS - 1) * this.#deviation);
    const highest = attached.length > 0 ? LEARNED.highest : HIGHEST_BY_MARKS_ALONE;
    let best = initial;
    for (let cut = lowest; cut <= highest; cut += LEARNED.step) if (costOf(cut) < costOf(best)) best = cut;
    return best;
  }
}
