import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { LastCheck, ShownMemory, StoredMemory } from "../../review/types.js";
import { useStored } from "../hooks.js";
import { counted, Fact, formatTime } from "../parts.js";
import type { Changes } from "../use-changes.js";
import { type Editing, MemoryEditor } from "./memory-editor.js";

const OUTCOMES: Record<LastCheck["outcome"], string> = {
  held: "the assistant followed it",
  ignored: "the assistant ignored it",
  not_found: "its question did not find it",
  unsure: "unclear",
  error: "could not be run",
};

export interface MemoryProps {
  memory: ShownMemory;
  changes: Changes;
  privateMemories: boolean;
}

export function MemoryCard(props: MemoryProps): JSX.Element {
  const { memory: listed, changes } = props;
  // The list takes a moment to load again, and a Delete meanwhile would be about the old text.
  const [saved, setSaved] = useState<StoredMemory>();
  const memory = saved && saved.updated_at > listed.updated_at ? { ...listed, ...saved } : listed;
  const [editing, setEditing] = useStored<Editing>(`edit-${memory.id}`, { edit: {}, dropped: [], added: "" });
  const isDeleting = useRef(false);
  if (editing.base)
    return (
      <MemoryEditor {...props} {...editing} base={editing.base} onChange={setEditing} onSaved={setSaved} />
    );

  async function remove(): Promise<void> {
    if (isDeleting.current) return;
    isDeleting.current = true;
    const path = `review/memories/${memory.id}?seen=${memory.updated_at}`;
    await changes.make(`Deleted: ${memory.fact.slice(0, 60)}`, "DELETE", path);
    isDeleting.current = false;
  }
  return (
    <Fact memory={memory}>
      <Wordings wordings={memory.wordings} />
      <div class="row muted">
        <Life memory={memory} />
        <button type="button" onClick={() => setEditing({ base: memory })}>
          Edit
        </button>
        <button type="button" onClick={remove}>
          Delete
        </button>
      </div>
    </Fact>
  );
}

function Life({ memory }: { memory: ShownMemory }): JSX.Element {
  const { uses, complaints, last_used_at, reviewer, created_at, expires_at, last_check } = memory;
  const hasExpired = expires_at && Date.parse(expires_at) <= Date.now();
  return (
    <div class="row grow">
      <span title={last_used_at && `Last used ${formatTime(last_used_at)}`}>
        {uses > 0 ? `Used ${counted(uses, "time")}` : "Never used"}. Added {formatTime(created_at)}
        {reviewer && `, written by ${reviewer}`}.
      </span>
      {complaints > 0 && <span class="chip signal">{counted(complaints, "thumbs-down")}</span>}
      {expires_at && (
        <span class={hasExpired ? "chip signal" : "chip"}>
          {hasExpired ? "expired" : "expires"} {formatTime(expires_at)}
        </span>
      )}
      {last_check && <Check check={last_check} isCurrent={last_check.version === memory.updated_at} />}
    </div>
  );
}

function Wordings({ wordings = [] }: { wordings?: string[] }): JSX.Element | null {
  if (wordings.length === 0) return null;
  return (
    <details>
      <summary>{counted(wordings.length, "other way")} to ask</summary>
      <ul class="wordings">
        {wordings.map((wording) => (
          <li key={wording} class="text" dir="auto">
            {wording}
          </li>
        ))}
      </ul>
    </details>
  );
}

function Check({ check, isCurrent }: { check: LastCheck; isCurrent: boolean }): JSX.Element {
  const { outcome, checked_at } = check;
  const tone = !isCurrent || outcome === "unsure" ? "chip" : outcome === "held" ? "chip good" : "chip signal";
  return (
    <span class={tone} title={`Checked ${formatTime(checked_at)}`}>
      Last check: {OUTCOMES[outcome]}
      {!isCurrent && ", changed since"}
    </span>
  );
}
