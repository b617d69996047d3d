// What is left of a shared memory once one user's words are gone from it.
import { withoutEmpty } from "../../../support/without-empty.js";
import type { MemoryRecord } from "../../records.js";
import { withWordings } from "../wordings.js";

const ERASED = "(erased)";

/** The very same object when it holds none of their words. */
export function withoutWords(memory: MemoryRecord, isTheirs: (text: string) => boolean): MemoryRecord {
  const { question, follows, applies_to, agent_response, wordings = [], ...kept } = memory;
  if (![question, agent_response, applies_to ?? [], wordings].flat().some(isTheirs)) return memory;
  const shown = applies_to !== undefined && !isTheirs(applies_to) ? applies_to : undefined;
  const others = wordings.filter((text) => !isTheirs(text));
  // A memory needs a question: a reviewer's own, else another user's, else its fact.
  const asked = isTheirs(question)
    ? { question: shown ?? others[0] ?? memory.fact }
    : { question, ...withoutEmpty({ follows }) };
  return withWordings(
    {
      ...kept,
      ...asked,
      ...withoutEmpty({ applies_to: shown }),
      agent_response: isTheirs(agent_response) ? ERASED : agent_response,
    },
    others,
  );
}
