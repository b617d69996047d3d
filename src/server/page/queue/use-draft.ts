import type { ShownTurn } from "../../review/types.js";
import { splitTags } from "../forms.js";
import { readStored, useStored } from "../hooks.js";

export interface Draft {
  correction: string;
  applies_to: string;
  /** Empty for everyone. */
  user_id: string;
  /** The turn's own tags that were ticked. One may hold a comma, so they stay apart from those typed. */
  tags: string[];
  typedTags: string;
  rating: string;
  root_cause: string;
  /** The id of the memory whose fact it replaces, or empty. */
  replaces: string;
}

export const tagsOf = (draft: Draft): string[] => [...draft.tags, ...splitTags(draft.typedTags)];

export type EditDraft = (change: Partial<Draft>) => void;

export const hasDraft = (turnId: string): boolean =>
  Boolean(readStored<Draft>(`correction-${turnId}`).correction?.trim());

/** A draft stays after its turn is resolved, so that an undo brings it back. */
export function useDraft({ turn_id, question, tags }: ShownTurn): [Draft, EditDraft] {
  return useStored<Draft>(`correction-${turn_id}`, {
    correction: "",
    applies_to: question,
    user_id: "",
    // Tags may name a tenant, whose searches would miss a correction without them.
    tags,
    typedTags: "",
    rating: "incorrect",
    root_cause: "",
    replaces: "",
  });
}
