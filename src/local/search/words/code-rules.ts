import { isSameCode, isSameKind } from "./codes.js";
import type { Entry } from "./entry.js";

/** What a code that one memory alone has adds to its score. Memories with the same code share it. */
export const CODE_WEIGHT = 0.6;

const holds = (codes: string[], code: string): boolean => codes.some((other) => isSameCode(code, other));
const shapeOf = (code: string): string => code.replace(/\d/g, "9").replace(/\p{L}/gu, "a");

/** Whether the query asks about one code, and the memory is about another in its place. */
export function isAboutAnotherCode(asked: string[], { codes, ownCodes }: Entry): boolean {
  if (ownCodes.length === 0) return false;
  const unknown = asked.filter((code) => !holds(codes, code));
  const unasked = ownCodes.filter((code) => !holds(asked, code));
  // Beside a code that they share, a further one is often a model's name, and no rival.
  const areRivals =
    unknown.length < asked.length
      ? (one: string, other: string) => shapeOf(one) === shapeOf(other)
      : isSameKind;
  return unknown.some((code) => unasked.some((other) => areRivals(code, other)));
}

export function sharedCodes(asked: string[], { codes }: Entry): string[] {
  return asked.filter((code) => holds(codes, code));
}

/** Given each match's shared codes, how much these say for it, from 0 to 1. */
export function weighCodes(shared: string[][]): number[] {
  const holders = new Map<string, number>();
  for (const code of shared.flat()) holders.set(code, (holders.get(code) ?? 0) + 1);
  return shared.map((codes) =>
    Math.max(0, ...codes.map((code) => CODE_WEIGHT / (holders.get(code) as number))),
  );
}
