import { useState } from "preact/hooks";
import type { ShownTurn } from "../../review-types.js";
import { splitTags } from "../forms.js";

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

/** Drafts outlive a look at another turn, a reload, and a save that is undone. */
export function useDraft({ turn_id, question }: ShownTurn): [Draft, EditDraft] {
  const name = `agentloop-correction-${turn_id}`;
  const [draft, setDraft] = useState<Draft>(() => ({
    correction: "",
    applies_to: question,
    user_id: "",
    tags: [],
    typedTags: "",
    rating: "incorrect",
    root_cause: "",
    replaces: "",
    ...JSON.parse(sessionStorage.getItem(name) ?? "{}"),
  }));
  const edit: EditDraft = (change) => {
    setDraft({ ...draft, ...change });
    sessionStorage.setItem(name, JSON.stringify({ ...draft, ...change }));
  };
  return [draft, edit];
}
