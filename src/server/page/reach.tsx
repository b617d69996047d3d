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
        label="Question it answers (the assistant sees this too)"
        rows={Math.min(MAX_ROWS, rows)}
        {...{ value, onChange, required }}
      />
      {masked !== value && (
        <p class="row problem" role="alert">
          This question still holds {details.join(" and ") || "personal details"}.
          <button type="button" class="small" onClick={() => onChange(masked)}>
            Hide the details
          </button>
        </p>
      )}
    </>
  );
}

export function Reach({
  user_id,
  privateMemories,
}: {
  user_id?: string;
  privateMemories: boolean;
}): JSX.Element {
  const forOne = privateMemories
    ? `Used only for ${user_id}.`
    : `Used for ${user_id}, but not private: it is also used whenever your application does not say who is asking.`;
  const forAll = privateMemories
    ? "Used for everyone."
    : "Used for everyone, unless your application looks up corrections by user.";
  return <p class="muted">{user_id ? forOne : forAll}</p>;
}
