// The requests behind each verdict.
import type { Suggestion, TurnLine } from "../../review/types.js";
import { groupsPath } from "../api.js";
import type { Changes } from "../use-changes.js";
import { ACTIONS } from "../words.js";
import { type Draft, tagsOf } from "./use-draft.js";
import type { Verdict } from "./use-queue.js";

const DONE = {
  correct: ACTIONS.corrected,
  attach: ACTIONS.attached,
  unrelated: ACTIONS.unrelated,
  approve: ACTIONS.approved,
  dismiss: ACTIONS.dismissed,
};

interface Details {
  /** The memory that it attaches to or replaces, as the reviewer saw it. */
  memory?: Pick<Suggestion, "id" | "updated_at">;
  body?: object;
}

export function verdictOn(
  changes: Changes,
  name: keyof typeof DONE,
  turns: TurnLine[],
  { memory, body }: Details = {},
): Verdict {
  const turnIds = turns.map(({ turn_id }) => turn_id);
  const seen = Object.fromEntries(turns.map(({ turn_id, version }) => [turn_id, version]));
  if (memory) seen[memory.id] = memory.updated_at;
  const done = `${DONE[name]}${turns.length > 1 ? `, ${turns.length} questions` : ""}: ${turns[0]?.question.slice(0, 60)}`;
  return {
    turnIds,
    isCorrection: name === "correct",
    send: () => changes.make(done, "POST", groupsPath(`/${name}`), { turn_ids: turnIds, seen, ...body }),
  };
}

export function toCorrection(draft: Draft): object {
  const { applies_to, rating, root_cause, replaces, user_id } = draft;
  const scope = replaces ? { replaces } : { user_id: user_id || null, tags: tagsOf(draft) };
  return {
    correction: draft.correction.trim(),
    applies_to,
    rating,
    root_cause: root_cause || null,
    ...scope,
  };
}

/** A turn that a colleague corrected, or that has expired, takes no verdict. The text becomes a memory all the same. */
export function withoutTurn(changes: Changes, turn: TurnLine, draft: Draft, replaced?: Suggestion): Verdict {
  const [fact, question] = [draft.correction.trim(), draft.applies_to.trim()];
  const added = { question, correction: fact, tags: tagsOf(draft), user_id: draft.user_id || undefined };
  const send: Verdict["send"] = () =>
    replaced
      ? changes.make(
          "Correction saved.",
          "PATCH",
          `review/memories/${replaced.id}?seen=${replaced.updated_at}`,
          {
            fact,
            applies_to: question,
          },
        )
      : changes.make("Correction added.", "POST", "review/memories", added);
  return { turnIds: [turn.turn_id], isCorrection: true, send };
}
