import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { LastCheck, ShownMemory, StoredMemory } from "../../review-types.js";
import { counted, Fact, formatTime } from "../parts.js";
import type { Changes } from "../use-changes.js";
import { MemoryEditor } from "./memory-editor.js";

export const OUTCOMES: Record<LastCheck["outcome"], string> = {
  held: "held",
  ignored: "ignored",
  not_found: "not found",
  unsure: "unsure",
  error: "error",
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
  const [isEditing, setIsEditing] = useState(false);
  const isDeleting = useRef(false);
  if (isEditing)
    return <MemoryEditor {...props} memory={memory} onSaved={setSaved} onClose={() => setIsEditing(false)} />;

  async function remove(): Promise<void> {
    if (isDeleting.current) return;
    isDeleting.current = true;
    const path = `review/memories/${memory.id}?seen=${memory.updated_at}`;
    await changes.make(`Deleted: ${memory.fact.slice(0, 60)}`, "DELETE", path);
    isDeleting.current = false;
  }
  return (
    <Fact memory={memory} footer={<Life memory={memory} />}>
      <button type="button" onClick={() => setIsEditing(true)}>
        Edit
      </button>
      <button type="button" onClick={remove}>
        Delete
      </button>
    </Fact>
  );
}

function Life({ memory }: { memory: ShownMemory }): JSX.Element {
  const {
    uses,
    complaints,
    last_used_at,
    reviewer,
    created_at,
    expires_at,
    last_check,
    wordings = [],
  } = memory;
  const hasExpired = expires_at && Date.parse(expires_at) <= Date.now();
  return (
    <>
      <div class="row muted">
        <span title={last_used_at && `Last used ${formatTime(last_used_at)}`}>
          {uses > 0 ? `Used ${counted(uses, "time")}` : "Never used"}. Added {formatTime(created_at)}
          {reviewer && `, written by ${reviewer}`}.
        </span>
        {complaints > 0 && <span class="chip signal">{counted(complaints, "complaint")}</span>}
        {expires_at && (
          <span class={hasExpired ? "chip signal" : "chip"}>
            {hasExpired ? "expired" : "expires"} {formatTime(expires_at)}
          </span>
        )}
        {last_check && <Check check={last_check} isCurrent={last_check.version === memory.updated_at} />}
      </div>
      {wordings.length > 0 && (
        <details>
          <summary>{counted(wordings.length, "wording")}</summary>
          <ul class="wordings">
            {wordings.map((wording) => (
              <li key={wording} class="text" dir="auto">
                {wording}
              </li>
            ))}
          </ul>
        </details>
      )}
    </>
  );
}

function Check({ check, isCurrent }: { check: LastCheck; isCurrent: boolean }): JSX.Element {
  const { outcome, checked_at } = check;
  const tone = !isCurrent || outcome === "unsure" ? "chip" : outcome === "held" ? "chip good" : "chip signal";
  return (
    <span class={tone} title={`Checked ${formatTime(checked_at)}`}>
      check: {OUTCOMES[outcome]}
      {!isCurrent && ", changed since"}
    </span>
  );
}
