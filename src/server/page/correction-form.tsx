import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { QueueTurn, SimilarMemory } from "../review-types.js";
import { api } from "./api.js";
import { useLoaded } from "./hooks.js";
import { DeleteButton, Fact, Field, Key, Problem, splitTags, submitting } from "./parts.js";
import type { Changes } from "./use-changes.js";

type Values = Record<"correction" | "rating" | "root_cause" | "tags" | "user_id", string>;

// Drafts outlive a look at another turn, a reload, and a save that is undone.
const draftName = (turnId: string): string => `agentloop-draft-${turnId}`;
const draftOf = (turnId: string): Values | null =>
  JSON.parse(sessionStorage.getItem(draftName(turnId)) ?? "null");

interface Props {
  turn: QueueTurn;
  changes: Changes;
  onSave(correction: object): void;
  children: ComponentChildren;
}

export function CorrectionForm({ turn, changes, onSave, children }: Props): JSX.Element {
  const turnTags = turn.tags.join(", ");
  const [values, setValues] = useState<Values>(
    draftOf(turn.turn_id) ?? {
      correction: "",
      rating: "incorrect",
      root_cause: "",
      tags: turnTags,
      user_id: turn.user_id ?? "",
    },
  );
  const bind = (name: keyof Values): { value: string; onChange(value: string): void } => ({
    value: values[name],
    onChange(value) {
      setValues({ ...values, [name]: value });
      sessionStorage.setItem(draftName(turn.turn_id), JSON.stringify({ ...values, [name]: value }));
    },
  });
  // A tag may itself hold a comma, so untouched tags are not split again.
  const tags = values.tags === turnTags ? turn.tags : splitTags(values.tags);
  const draft = { correction: values.correction.trim(), tags, user_id: values.user_id.trim() };
  const similar = useLoaded(
    () => api<SimilarMemory[]>("POST", "review/similar", { ...draft, question: turn.question }),
    [draft, changes.notice],
  );

  return (
    <form
      class="card"
      {...submitting(() =>
        onSave({ ...draft, rating: values.rating, root_cause: values.root_cause || null }),
      )}
    >
      <Field
        id="correction"
        label="Correction"
        rows={3}
        placeholder="State the right fact so that it stands alone. Press c to start."
        {...bind("correction")}
      />
      <div class="row fields">
        <Field label="Rating" choices={["incorrect", "partial", "correct"]} {...bind("rating")} />
        <Field
          label="Root cause"
          placeholder="Not known"
          choices={["", "context", "prompt", "model", "tool"]}
          {...bind("root_cause")}
        />
        <Field label="Tags" placeholder="billing, limits" {...bind("tags")} />
        <Field label="User" placeholder="None" {...bind("user_id")} />
      </div>
      {values.user_id && (
        <p class="muted">A user is a label: searches that name no user find this memory too.</p>
      )}
      <Problem text={similar.error} />
      {Boolean(similar.data?.length) && (
        <section aria-label="Similar memories">
          <h3>Similar memories: check that yours agrees</h3>
          <ul>
            {similar.data?.map((memory) => (
              <Fact key={memory.id} memory={memory}>
                <span class={memory.replaced ? "chip signal" : "chip accent"}>
                  {memory.replaced ? "saving replaces this" : `score ${memory.score?.toFixed(2)}`}
                </span>
                {!memory.replaced && <DeleteButton memory={memory} changes={changes} />}
              </Fact>
            ))}
          </ul>
        </section>
      )}
      <div class="row">
        <button type="submit" class="primary">
          Save correction <Key name="Ctrl+Enter" />
        </button>
        {children}
      </div>
    </form>
  );
}
