import { isAmong, isSameKind } from "./codes.js";
import type { Entry } from "./entry.js";

/** What a code that one memory alone has adds to its score. Memories with the same code share it. */
export const CODE_WEIGHT = 0.6;

const shapeOf = (code: string): string => code.replace(/\d/g, "9").replace(/\p{L}/gu, "a");

/** The shapes of those codes that are not among the others. A pasted log has many codes, and few shapes. */
function shapesLeft(codes: string[], others: string[]): string[] {
  const isKnown = isAmong(others);
  return [...new Set(codes.filter((code) => !isKnown(code)).map(shapeOf))];
}

/** Whether the query asks about one code, and the memory is about another in its place. */
export function isAboutAnotherCode(asked: string[], { codes, ownCodes }: Entry): boolean {
  if (ownCodes.length === 0 || asked.length === 0) return false;
  const unknown = shapesLeft(asked, codes);
  const unasked = shapesLeft(ownCodes, asked);
  // Beside a code that they share, a further one is often a model's name, and no rival.
  if (asked.some(isAmong(codes))) return unknown.some((shape) => unasked.includes(shape));
  return unknown.some((shape) => unasked.some((other) => isSameKind(shape, other)));
}

export function sharedCodes(asked: string[], { codes }: Entry): string[] {
  return asked.length === 0 ? asked : asked.filter(isAmong(codes));
}

/** Given each match's shared codes, how much these say for it, from 0 to 1. */
export function weighCodes(shared: string[][]): number[] {
  const holders = new Map<string, number>();
  for (const code of shared.flat()) holders.set(code, (holders.get(code) ?? 0) + 1);
  return shared.map((codes) =>
    Math.max(0, ...codes.map((code) => CODE_WEIGHT / (holders.get(code) as number))),
  );
}
