// What a reviewer should know before saving a memory: who will read it.
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { maskPII } from "../../client/mask/mask-pii.js";
import { type Binding, Field } from "./forms.js";

const MAX_ROWS = 8;
const ROW_LENGTH = 90;

const PERSONAL_DETAILS = {
  "[EMAIL]": "an e-mail address",
  "[PHONE]": "a phone number",
  "[CARD]": "a card number",
  "[CPF]": "a CPF",
  "[CNPJ]": "a CNPJ",
};

/** The field for `applies_to`. */
export function QuestionField({ value, onChange, required }: Binding & { required?: boolean }): JSX.Element {
  // A signature under the question must not hide below the edge of the field.
  const rows = value.split("\n").length + Math.floor(value.length / ROW_LENGTH);
  const masked = useMemo(() => maskPII(value), [value]);
  const details = Object.entries(PERSONAL_DETAILS).flatMap(([label, name]) =>
    masked.split(label).length > value.split(label).length ? name : [],
  );
  return (
    <>
      <Field
        label="Question it answers (the model will see this too)"
        rows={Math.min(MAX_ROWS, rows)}
        {...{ value, onChange, required }}
      />
      {masked !== value && (
        <p class="row problem" role="alert">
          This question still holds {details.join(" and ") || "personal details"}.
          <button type="button" class="small" onClick={() => onChange(masked)}>
            Mask it
          </button>
        </p>
      )}
    </>
  );
}

interface Scope {
  user_id?: string;
  tags: string[];
  privateMemories: boolean;
}

export function Reach({ user_id, tags, privateMemories }: Scope): JSX.Element {
  const byTags = tags.length > 0 ? "for a tag that it lacks" : "for a tag";
  return (
    <p class="muted">
      {whoFinds(user_id, privateMemories)} A search that asks {byTags} misses it.
    </p>
  );
}

function whoFinds(user: string | undefined, privateMemories: boolean): string {
  if (privateMemories)
    return user ? `Only searches for ${user} find it.` : "For everyone: any user's search finds it.";
  return user
    ? `Searches for ${user} find it, and so does any search that names no user, whoever is asking.`
    : "For everyone, but with private memories off, only a search that names no user finds it.";
}
