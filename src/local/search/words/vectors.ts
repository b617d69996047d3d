import { substanceOf, type Terms } from "./terms.js";

/** Weighs terms by their rarity among the memories, and scales them to length 1. */
export type ToVector = (terms: Terms) => Terms;

export function toUnit(terms: Terms): Terms {
  const length = Math.sqrt(substanceOf(terms));
  const unit: Terms = new Map();
  for (const [term, weight] of terms) unit.set(term, weight / length);
  return unit;
}

/** Both have length 1. */
export function cosine(first: Terms, second: Terms): number {
  if (first.size > second.size) return cosine(second, first);
  let sum = 0;
  for (const [term, weight] of first) sum += weight * (second.get(term) ?? 0);
  return sum;
}

/** The share of `part`, which has length 1, that is found in `whole`. */
export function coverage(part: Terms, whole: Terms): number {
  let sum = 0;
  for (const [term, weight] of part) if (whole.has(term)) sum += weight * weight;
  return sum;
}
