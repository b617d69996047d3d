import type { JSX } from "preact";
import { useId } from "preact/hooks";
import { isSaveKey } from "./keys.js";

export const splitTags = (text: string): string[] => text.split(",").flatMap((tag) => tag.trim() || []);

export const focus = (id: string): void => document.getElementById(id)?.focus();

/** Ctrl+Enter saves from any field of a form. */
export function submitting(save: () => unknown): JSX.FormHTMLAttributes<HTMLFormElement> {
  return {
    onSubmit(event) {
      event.preventDefault();
      save();
    },
    onKeyDown(event) {
      if (!isSaveKey(event)) return;
      event.preventDefault();
      if (!event.repeat) event.currentTarget.requestSubmit();
    },
  };
}

export interface Binding {
  value: string;
  onChange(value: string): void;
}

interface FieldProps extends Binding {
  label: string;
  id?: string;
  placeholder?: string;
  required?: boolean;
  type?: "date";
  /** Makes it a text area. */
  rows?: number;
  /** Makes it a list to choose from. `""` shows as the placeholder. */
  choices?: Array<string | [value: string, name: string]>;
}

export function Field({
  label,
  onChange,
  rows,
  choices,
  placeholder,
  type,
  ...given
}: FieldProps): JSX.Element {
  const ownId = useId();
  const id = given.id ?? ownId;
  const shared = {
    ...given,
    id,
    onInput: ({ target }: Event) => onChange((target as HTMLInputElement).value),
  };
  const options = choices?.map((choice) =>
    Array.isArray(choice) ? choice : [choice, choice || placeholder],
  );
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {options ? (
        <select {...shared}>
          {options.map(([value, name]) => (
            <option key={value} value={value}>
              {name}
            </option>
          ))}
        </select>
      ) : rows ? (
        <textarea {...shared} rows={rows} placeholder={placeholder} dir="auto" />
      ) : (
        <input {...shared} type={type ?? "text"} placeholder={placeholder} dir="auto" autocomplete="off" />
      )}
    </div>
  );
}

/** A list of ticked things after one was clicked. */
export function toggled(ids: string[], id: string): string[] {
  return ids.includes(id) ? ids.filter((other) => other !== id) : [...ids, id];
}
