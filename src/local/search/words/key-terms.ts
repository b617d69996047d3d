// Terms that no text has. They put an item on the shortlist, and count for nothing in a cosine.

import { numberOf } from "./codes.js";
import type { Terms } from "./terms.js";

/** Few enough to keep the index small, and enough that texts seldom share one. */
const TEXT_KEYS = 65_521;

export const codeTerm = (code: string): string => `#${numberOf(code)}`;

/** One term for each code, and one for the very letters of each text. */
export function keyTerms(codes: string[], letters: string[]): Terms {
  const terms: Terms = new Map();
  for (const code of codes) terms.set(codeTerm(code), 1);
  for (const text of letters) {
    let hash = 0;
    for (let index = 0; index < text.length; index++)
      hash = (hash * 257 + text.charCodeAt(index)) % TEXT_KEYS;
    terms.set(`=${hash}`, 1);
  }
  return terms;
}
