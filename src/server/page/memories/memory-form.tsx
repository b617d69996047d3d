import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { type Binding, Field, submitting } from "../forms.js";
import { QuestionField, Reach } from "../reach.js";

interface Props {
  bind(name: "fact" | "applies_to" | "tags" | "user_id"): Binding;
  isNew?: boolean;
  privateMemories: boolean;
  /** Resolves to whether the form is done with. */
  onSave(): Promise<boolean>;
  onClose(): void;
  children?: ComponentChildren;
}

/** The fields that adding and editing a memory share. */
export function MemoryForm({ bind, isNew, privateMemories, onSave, onClose, children }: Props): JSX.Element {
  const form = useRef<HTMLFormElement>(null);
  const isSaving = useRef(false);
  useLayoutEffect(() => form.current?.querySelector("textarea")?.focus(), []);
  async function save(): Promise<void> {
    if (isSaving.current) return;
    isSaving.current = true;
    if (await onSave()) onClose();
    isSaving.current = false;
  }
  return (
    <form ref={form} class="card" {...submitting(save)}>
      <Field label="Correction" rows={2} required {...bind("fact")} />
      <QuestionField {...bind("applies_to")} required={isNew} />
      <div class="row fields">
        <Field label="Tags" placeholder="None" {...bind("tags")} />
        <Field label="User" placeholder="Everyone" {...bind("user_id")} />
      </div>
      <Reach user_id={bind("user_id").value.trim()} privateMemories={privateMemories} />
      {children}
      <div class="row">
        <button type="submit" class="primary">
          Save correction
        </button>
        <button type="button" onClick={onClose}>
          Discard changes
        </button>
      </div>
    </form>
  );
}
