// Small pieces that several views share.
import type { ComponentChildren, JSX } from "preact";
import type { StoredMemory } from "../review-types.js";
import { useKeys } from "./hooks.js";
import type { Changes } from "./use-changes.js";

export const PAGE_SIZE = 25;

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
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      event.currentTarget.requestSubmit();
    },
  };
}

interface FieldProps {
  label: string;
  value: string;
  onChange(value: string): void;
  id?: string;
  placeholder?: string;
  /** Makes it a required text area. */
  rows?: number;
  /** Makes it a list to choose from. `""` shows as the placeholder. */
  choices?: string[];
}

export function Field({ label, onChange, rows, choices, placeholder, ...given }: FieldProps): JSX.Element {
  const id = given.id ?? label.replace(/\W/g, "-");
  const shared = {
    id,
    value: given.value,
    onInput: ({ target }: Event) => onChange((target as HTMLInputElement).value),
  };
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {choices ? (
        <select {...shared}>
          {choices.map((choice) => (
            <option key={choice} value={choice}>
              {choice || placeholder}
            </option>
          ))}
        </select>
      ) : rows ? (
        <textarea {...shared} rows={rows} placeholder={placeholder} dir="auto" required />
      ) : (
        <input {...shared} placeholder={placeholder} dir="auto" autocomplete="off" />
      )}
    </div>
  );
}

export function Key({ name }: { name: string }): JSX.Element {
  return (
    <span aria-hidden="true">
      <kbd>{name}</kbd>
    </span>
  );
}

export function Time({ iso }: { iso: string }): JSX.Element {
  return (
    <time dateTime={iso}>
      {new Date(iso).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}
    </time>
  );
}

export function Problem({ text }: { text: string | undefined }): JSX.Element | null {
  return text ? (
    <p class="problem" role="alert">
      {text}
    </p>
  ) : null;
}

export function Labels({ tags, user_id }: { tags: string[]; user_id?: string }): JSX.Element {
  return (
    <>
      {[...tags.map((tag) => `#${tag}`), ...(user_id ? [`user ${user_id}`] : [])].map((text) => (
        <span key={text} class="chip">
          {text}
        </span>
      ))}
    </>
  );
}

export function Fact(props: {
  memory: Pick<StoredMemory, "fact" | "tags"> & Partial<StoredMemory>;
  children?: ComponentChildren;
}): JSX.Element {
  const { fact, question, tags, user_id } = props.memory;
  return (
    <li class="fact">
      <p class="text" dir="auto">
        {fact}
      </p>
      <div class="row muted">
        {question && <span class="clipped grow">For: {question}</span>}
        <Labels tags={tags} user_id={user_id} />
        {props.children}
      </div>
    </li>
  );
}

export function DeleteButton({ memory, changes }: { memory: StoredMemory; changes: Changes }): JSX.Element {
  const remove = (): unknown =>
    changes.make(`Deleted: ${memory.fact.slice(0, 40)}`, "DELETE", `review/memories/${memory.id}`);
  return (
    <button type="button" onClick={remove}>
      Delete
    </button>
  );
}

export function Pager({
  offset,
  total,
  onChange,
}: {
  offset: number;
  total: number;
  onChange(offset: number): void;
}): JSX.Element | null {
  const [hasPrevious, hasNext] = [offset > 0, offset + PAGE_SIZE < total];
  const previous = (): unknown => hasPrevious && onChange(offset - PAGE_SIZE);
  const next = (): unknown => hasNext && onChange(offset + PAGE_SIZE);
  useKeys({ p: previous, n: next });
  if (!hasPrevious && !hasNext) return null;
  return (
    <nav class="row pager" aria-label="Pages">
      <button type="button" disabled={!hasPrevious} onClick={previous}>
        Previous
      </button>
      <span class="muted">Page {offset / PAGE_SIZE + 1}</span>
      <button type="button" disabled={!hasNext} onClick={next}>
        Next
      </button>
    </nav>
  );
}
