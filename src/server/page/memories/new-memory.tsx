import type { JSX } from "preact";
import { splitTags } from "../forms.js";
import { useStored } from "../hooks.js";
import type { Changes } from "../use-changes.js";
import { MemoryForm } from "./memory-form.js";

interface Props {
  changes: Changes;
  privateMemories: boolean;
}

export function NewMemory({ changes, ...props }: Props): JSX.Element {
  const [values, setValues] = useStored("new", {
    isOpen: false,
    fact: "",
    applies_to: "",
    tags: "",
    user_id: "",
  });
  async function save(): Promise<boolean> {
    const body = {
      question: values.applies_to,
      correction: values.fact,
      tags: splitTags(values.tags),
      user_id: values.user_id.trim() || undefined,
    };
    return Boolean(await changes.make("Correction added.", "POST", "review/memories", body));
  }
  if (!values.isOpen)
    return (
      <p>
        <button type="button" onClick={() => setValues({ isOpen: true })}>
          Add a correction
        </button>
      </p>
    );
  return (
    <MemoryForm
      {...props}
      isNew
      bind={(name) => ({ value: values[name], onChange: (value) => setValues({ [name]: value }) })}
      onSave={save}
      onClose={() => setValues(undefined)}
    />
  );
}
