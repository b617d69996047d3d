import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import type { ShownTurn, Suggestion } from "../../review/types.js";
import { type Binding, Field, submitting, toggled } from "../forms.js";
import { useKeys } from "../keys.js";
import { QuestionField, Reach } from "../reach.js";
import { CAUSES, RATINGS } from "../words.js";
import type { Draft, EditDraft } from "./use-draft.js";

interface Props {
  turn: ShownTurn;
  draft: Draft;
  edit: EditDraft;
  replaced?: Suggestion;
  privateMemories: boolean;
  onSave(): void;
}

/** One field until the reviewer starts to write. */
export function CorrectionForm({ turn, draft, edit, replaced, privateMemories, onSave }: Props): JSX.Element {
  const form = useRef<HTMLFormElement>(null);
  const bind = (name: Exclude<keyof Draft, "tags">): Binding => ({
    value: draft[name],
    onChange: (value) => edit({ [name]: value }),
  });
  useKeys({ "Ctrl+Enter": () => form.current?.requestSubmit() });
  const untagged = turn.tags.filter((tag) => !draft.tags.includes(tag));
  return (
    <form id="correction-form" ref={form} class="stack" {...submitting(onSave)}>
      <Field
        id="correction"
        label={replaced ? "Correction, to replace the outlined one" : "Correction"}
        rows={2}
        required
        placeholder="If the answer is wrong, write what is true, in a full sentence."
        {...bind("correction")}
      />
      {(draft.correction || replaced) && (
        <>
          <QuestionField {...bind("applies_to")} required={Boolean(replaced)} />
          {turn.follows.length > 0 && draft.applies_to === turn.question && (
            <p class="muted">This is a follow-up. Reword the question so that it names its subject.</p>
          )}
          <div class="row choices">
            {!replaced && <Scope turn={turn} draft={draft} edit={edit} />}
            <Reach user_id={(replaced ?? draft).user_id} privateMemories={privateMemories} />
          </div>
          {!replaced && untagged.length > 0 && (
            <p class="muted">An assistant that looks only under #{untagged.join(" or #")} will miss it.</p>
          )}
          {!replaced && turn.count > 1 && turn.tags.length > 1 && untagged.length === 0 && (
            <p class="muted">
              Untick any tag that it is not true for. Those who asked under it stay in the queue.
            </p>
          )}
          <details>
            <summary>More details</summary>
            <div class="row fields">
              {!replaced && <Field label="More tags" placeholder="billing, limits" {...bind("typedTags")} />}
              <Field label="The answer was" choices={Object.entries(RATINGS)} {...bind("rating")} />
              <Field
                label="Cause"
                choices={[["", "Not known"], ...Object.entries(CAUSES)]}
                {...bind("root_cause")}
              />
            </div>
          </details>
        </>
      )}
    </form>
  );
}

function Scope({
  turn: { user_id, tags },
  draft,
  edit,
}: Pick<Props, "turn" | "draft" | "edit">): JSX.Element {
  return (
    <>
      {user_id && (
        <label class="tick">
          <input
            type="checkbox"
            checked={draft.user_id !== ""}
            onChange={() => edit({ user_id: draft.user_id ? "" : user_id })}
          />
          Only for user {user_id}
        </label>
      )}
      {tags.map((tag) => (
        <label key={tag} class="tick">
          <input
            type="checkbox"
            checked={draft.tags.includes(tag)}
            onChange={() => edit({ tags: toggled(draft.tags, tag) })}
          />
          <span class="text">Tag it #{tag}</span>
        </label>
      ))}
    </>
  );
}
