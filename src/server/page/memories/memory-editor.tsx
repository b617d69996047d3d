import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ShownMemory, StoredMemory } from "../../review/types.js";
import { api } from "../api.js";
import { type Binding, Field, splitTags, toggled } from "../forms.js";
import type { Changes } from "../use-changes.js";
import { MemoryForm } from "./memory-form.js";

const NAMES = {
  fact: "Correction",
  applies_to: "Question it answers",
  question: "First asked as",
  tags: "Tags",
  user_id: "User",
  expires_at: "Expires on",
};

type Name = keyof typeof NAMES;
type Values = Record<Name, string>;

export interface Editing {
  /** The memory as this reviewer last saw it. Missing while it is not being edited. */
  base?: ShownMemory;
  /** Only what was touched is sent, so that another reviewer's edit of another field stands. */
  edit: Partial<Values>;
  dropped: string[];
  added: string;
}

interface Props extends Required<Editing> {
  changes: Changes;
  privateMemories: boolean;
  onSaved(memory: StoredMemory): void;
  onChange(change: Partial<Editing> | undefined): void;
}

export function MemoryEditor(props: Props): JSX.Element {
  const { base, edit, dropped, added, changes, privateMemories, onChange, onSaved } = props;
  const [clashes, setClashes] = useState<Name[]>([]);
  const saved = valuesOf(base);
  const bind = (name: Name): Binding => ({
    value: edit[name] ?? saved[name],
    onChange: (value) => onChange({ edit: { ...edit, [name]: value } }),
  });

  async function save(seen = base): Promise<boolean> {
    const kept = (seen.wordings ?? []).filter((wording) => !dropped.includes(wording));
    const wordings = added.trim() ? [...kept, added.trim()] : dropped.length > 0 ? kept : undefined;
    // A save would date the memory anew, and with that outdate its last check.
    if (!wordings && Object.keys(edit).length === 0) return true;
    const path = `review/memories/${base.id}`;
    const body = { ...toBody(edit), wordings };
    const change = await changes.make("Correction saved.", "PATCH", `${path}?seen=${seen.updated_at}`, body);
    if (change?.after) onSaved(change.after);
    if (change) return true;

    const theirs = await api<ShownMemory>("GET", path).catch(() => seen);
    if (theirs.updated_at === seen.updated_at) return false;
    const clashing = (Object.keys(edit) as Name[]).filter(
      (name) => valuesOf(theirs)[name] !== valuesOf(seen)[name],
    );
    onChange({ base: theirs });
    setClashes(clashing);
    return clashing.length === 0 && save(theirs);
  }

  return (
    <li>
      <MemoryForm {...{ bind, privateMemories }} onSave={save} onClose={() => onChange(undefined)}>
        <div class="row fields">
          <Field label={NAMES.question} rows={1} required {...bind("question")} />
          <Field label={NAMES.expires_at} type="date" {...bind("expires_at")} />
        </div>
        {Boolean(base.wordings?.length) && <p class="label">Other ways to ask: untick to remove</p>}
        {base.wordings?.map((wording) => (
          <label key={wording} class="tick">
            <input
              type="checkbox"
              checked={!dropped.includes(wording)}
              onChange={() => onChange({ dropped: toggled(dropped, wording) })}
            />
            <span class="text" dir="auto">
              {wording}
            </span>
          </label>
        ))}
        <Field
          label="Add another way to ask (the assistant does not see these)"
          value={added}
          onChange={(added) => onChange({ added })}
        />
        {clashes.length > 0 && (
          <div class="stack" role="alert">
            <p class="problem">
              A colleague changed this too. Save again to keep yours, or discard yours to keep theirs.
            </p>
            {clashes.map((name) => (
              <dl key={name} class="fields-changed quote">
                <dt>{NAMES[name]}, theirs</dt>
                <dd class="text">{saved[name] || "None"}</dd>
                <dt>{NAMES[name]}, yours</dt>
                <dd class="text">{edit[name] || "None"}</dd>
              </dl>
            ))}
          </div>
        )}
      </MemoryForm>
    </li>
  );
}

function valuesOf({ fact, question, tags, applies_to = "", user_id = "", expires_at }: ShownMemory): Values {
  return {
    fact,
    question,
    applies_to,
    user_id,
    tags: tags.join(", "),
    expires_at: expires_at ? localDay(expires_at) : "",
  };
}

function localDay(iso: string): string {
  const time = new Date(iso);
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

/** A memory expires at the start of the reviewer's day. */
function toBody({ tags, user_id, expires_at, ...texts }: Partial<Values>): object {
  return {
    ...texts,
    ...(tags !== undefined && { tags: splitTags(tags) }),
    ...(user_id !== undefined && { user_id: user_id.trim() || null }),
    ...(expires_at !== undefined && { expires_at: expires_at ? new Date(`${expires_at}T00:00`) : null }),
  };
}
