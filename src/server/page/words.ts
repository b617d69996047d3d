// What the page calls the things that the code names otherwise. Its reader is a support lead, not a programmer.
import type { Change } from "../review/types.js";

export const ACTIONS: Record<Change["action"], string> = {
  corrected: "Corrected",
  approved: "Approved",
  dismissed: "Dismissed",
  attached: "Used a correction",
  unrelated: "Closed as unrelated",
  annotated: "Added",
  edited: "Edited",
  deleted: "Deleted",
  imported: "Imported",
};

export const RATINGS = { incorrect: "Wrong", partial: "Partly right", correct: "Right" };

export const CAUSES = {
  context: "It lacked the information",
  prompt: "Its instructions",
  model: "The AI model",
  tool: "A tool that it used",
};

export const MAY_BE_ANSWERED = "A newer correction may fit";

const SIGNALS = new Map([
  ["thumbs_down", "Thumbs-down"],
  ["thumbs_up", "Thumbs-up"],
  ["truncated", "Cut off"],
  ["refusal", "Refused to answer"],
  ["sample", "Spot check"],
]);

/** An application's own `agent_punted` reads "Agent punted". */
export const signalName = (name: string): string =>
  SIGNALS.get(name) ?? name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());
