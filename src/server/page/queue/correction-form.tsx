import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ShownTurn, Suggestion } from "../../review-types.js";
import { type Binding, Field, submitting, toggled } from "../forms.js";
import { useKeys } from "../keys.js";
import { QuestionField, Reach } from "../reach.js";
import { type Draft, type EditDraft, tagsOf } from "./use-draft.js";

interface Props {
  turn: ShownTurn;
  draft: Draft;
  edit: EditDraft;
  replaced?: Suggestion;
  privateMemories: boolean;
  /** They come and go as the reviewer types, and move the form. */
  memoriesAbove?: number;
  onSave(): void;
}

/** One field until the reviewer starts to write. */
export function CorrectionForm(props: Props): JSX.Element {
  const { turn, draft, edit, replaced, privateMemories, memoriesAbove, onSave } = props;
  const [wasEntered, setWasEntered] = useState(false);
  const isOpen = wasEntered || draft.correction !== "";
  const form = useRef<HTMLFormElement>(null);
  const bind = (name: Exclude<keyof Draft, "tags">): Binding => ({
    value: draft[name],
    onChange: (value) => edit({ [name]: value }),
  });
  useKeys({ "Ctrl+Enter": () => form.current?.requestSubmit() });

  // The question is saved for a model to read, so it has to be in sight.
  useLayoutEffect(() => {
    if (isOpen && form.current?.matches(":focus-within")) form.current.scrollIntoView({ block: "nearest" });
  }, [draft.correction, draft.replaces, memoriesAbove]);

  return (
    <form
      id="correction-form"
      ref={form}
      class="stack"
      onInput={() => setWasEntered(true)}
      {...submitting(onSave)}
    >
      <Field
        id="correction"
        label={draft.replaces ? "Correction: the memory's new fact" : "Correction"}
        rows={2}
        required
        placeholder="State the right fact so that it stands alone."
        {...bind("correction")}
      />
      {isOpen && (
        <>
          <QuestionField {...bind("applies_to")} required={Boolean(draft.replaces)} />
          {turn.follows.length > 0 && draft.applies_to === turn.question && (
            <p class="muted">This is a follow-up. Reword the question so that it names its subject.</p>
          )}
          {replaced ? (
            <Reach {...replaced} privateMemories={privateMemories} />
          ) : (
            <>
              <Scope turn={turn} draft={draft} edit={edit} />
              <Reach user_id={draft.user_id} tags={tagsOf(draft)} privateMemories={privateMemories} />
            </>
          )}
          <details>
            <summary>{replaced ? "Rating and root cause" : "Other tags, rating and root cause"}</summary>
            <div class="row fields">
              {!replaced && <Field label="Tags" placeholder="billing, limits" {...bind("typedTags")} />}
              <Field label="Rating" choices={["incorrect", "partial", "correct"]} {...bind("rating")} />
              <Field
                label="Root cause"
                placeholder="Not known"
                choices={["", "context", "prompt", "model", "tool"]}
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
    <div class="row choices">
      {user_id && (
        <label class="tick">
          <input
            type="checkbox"
            checked={draft.user_id !== ""}
            onChange={() => edit({ user_id: draft.user_id ? "" : user_id })}
          />
          Only this user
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
    </div>
  );
}
