// How much a server reads and says for one request. Records differ in size a thousandfold, so a count is no bound.
import { AgentLoopError } from "../../support/agent-loop-error.js";

/** So many are given whatever their size, so that any list can be read in pages. */
export const ALWAYS_LISTED = 50;
const MAX_CHARACTERS = 16_000_000;

/** Call it as a list grows, with the length of its JSON. */
export function requireRoom(entries: number, characters: number): void {
  if (entries <= ALWAYS_LISTED || characters <= MAX_CHARACTERS) return;
  throw new AgentLoopError(`This list is too large. Ask for ${ALWAYS_LISTED} entries at a time.`, {
    code: "invalid_input",
    status: 413,
  });
}
