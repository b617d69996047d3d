import { dot, toUnitVector } from "./vectors.js";

/** Two vectors this close are the same but for rounding. */
export const SAME_VECTOR = 0.9999;

/**
 * Models differ in what they give unrelated texts: a cosine near 0 for some, and 0.7 or more for others.
 * Without the part that a model gives every text, cosines mean much the same for all of them.
 */
export class Centre {
  /** The unrelated sentences, centred. */
  readonly unrelated: Float32Array[];
  readonly #mean: Float32Array;
  readonly #meanSquare: number;
  /** The model's cosine for two unrelated sentences. */
  readonly usualCosine: number;

  constructor(unrelated: Float32Array[], dimensions: number) {
    const count = unrelated.length;
    this.#mean = new Float32Array(dimensions).map(
      (_, index) => unrelated.reduce((sum, vector) => sum + (vector[index] as number), 0) / (count || 1),
    );
    this.#meanSquare = dot(this.#mean, this.#mean);
    this.usualCosine = count > 1 ? (count * this.#meanSquare - 1) / (count - 1) : 0;
    this.unrelated = unrelated.map((vector) => this.remove(vector));
  }

  /** From length 1 to length 1. The centre itself has no direction to be left with, and stays as it is. */
  remove(vector: Float32Array): Float32Array {
    if (this.isStockAnswer(vector)) return vector;
    const mean = this.#mean;
    const rest = new Float32Array(vector.length);
    for (let index = 0; index < rest.length; index++)
      rest[index] = (vector[index] as number) - (mean[index] as number);
    return toUnitVector(rest) ?? vector;
  }

  /** The model's own cosine for two centred vectors, which spares keeping each vector twice. */
  cosine(first: Float32Array, second: Float32Array): number {
    const [a, b] = [dot(first, this.#mean), dot(second, this.#mean)];

    const [x, y] = [this.#lengthOf(a), this.#lengthOf(b)];
    return Math.min(1, x * y * dot(first, second) + x * a + y * b + this.#meanSquare);
  }

  /** What the model gives unrelated sentences against this centred vector. */
  unrelatedTo(vector: Float32Array): number {
    const along = dot(vector, this.#mean);
    return this.#lengthOf(along) * along + this.#meanSquare;
  }

  /** Whether the model gives this vector to every unrelated sentence too. */
  isStockAnswer(vector: Float32Array): boolean {
    return this.usualCosine >= SAME_VECTOR && dot(this.#mean, vector) >= SAME_VECTOR;
  }

  /** How long a centred vector was before it was scaled, given its product with the mean. */
  #lengthOf(along: number): number {
    return Math.sqrt(Math.max(0, along * along + 1 - this.#meanSquare)) - along;
  }
}
