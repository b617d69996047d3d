// What a model will accept: text that is not too long, and is well-formed.
import type { Memory } from "../../loop.js";
import type { Report } from "../../support/reporter.js";

const DEFAULT_MAX_CHARACTERS = 16_000;

/** The best memory, and the next ones while the total fits. None is cut, as half a fact may say something else. */
export function withinBudget(
  memories: Memory[],
  maxCharacters: number | undefined,
  report: Report,
): Memory[] {
  let room = maxCharacters ?? DEFAULT_MAX_CHARACTERS;
  const firstOver = memories.findIndex(({ fact, applies_to = "" }, rank) => {
    room -= fact.length + applies_to.length;
    return rank > 0 && room < 0;
  });
  if (firstOver === -1) return memories;
  const leftOut = memories.slice(firstOver).map(({ id }) => id || "one without an id");
  report(
    "search_failed",
    "Some memories were left out, because they do not fit `maxCharacters`.",
    new Error(`No room for ${leftOut.join(", ")}.`),
  );
  return memories.slice(0, firstOver);
}

/** Providers refuse a request that holds half an emoji. */
export function wellFormed(memory: Memory): Memory {
  const { fact, applies_to } = memory;
  return {
    ...memory,
    fact: fact.toWellFormed(),
    ...(applies_to && { applies_to: applies_to.toWellFormed() }),
  };
}
