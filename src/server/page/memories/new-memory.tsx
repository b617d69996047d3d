import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { splitTags } from "../forms.js";
import type { Changes } from "../use-changes.js";
import { MemoryForm } from "./memory-form.js";

interface Props {
  changes: Changes;
  privateMemories: boolean;
  onClose(): void;
}

export function NewMemory({ changes, ...props }: Props): JSX.Element {
  const [values, setValues] = useState({ fact: "", applies_to: "", tags: "", user_id: "" });
  async function save(): Promise<boolean> {
    const body = {
      question: values.applies_to,
      correction: values.fact,
      tags: splitTags(values.tags),
      user_id: values.user_id.trim() || undefined,
    };
    return Boolean(await changes.make("Memory added.", "POST", "review/memories", body));
  }
  return (
    <MemoryForm
      {...props}
      isNew
      bind={(name) => ({ value: values[name], onChange: (value) => setValues({ ...values, [name]: value }) })}
      onSave={save}
    />
  );
}
