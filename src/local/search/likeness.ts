// How alike two texts are. Search and the review queue both go by this.
export { dot } from "./meaning/vectors.js";
export { codesOf } from "./words/codes.js";
export { bodyOf } from "./words/messages.js";
export { type Terms, termsOf } from "./words/terms.js";
export { opposes } from "./words/twins.js";
export { toUnit } from "./words/vectors.js";

const WORDS_SHARE = 0.25;

/** From the cosine of two texts' centred vectors and that of their terms. Unrelated texts get about 0. */
export function blend(byMeaning: number, byWords: number): number {
  return byMeaning + WORDS_SHARE * (byWords - byMeaning);
}
