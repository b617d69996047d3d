import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useKeys } from "../keys.js";
import { counted, Problem } from "../parts.js";
import type { Changes } from "../use-changes.js";
import { GroupListView } from "./group-list.js";
import { KeepDraft } from "./keep-draft.js";
import { OffersView } from "./offers.js";
import { TurnDetail } from "./turn-detail.js";
import { useQueue } from "./use-queue.js";

export function QueueView({ changes }: { changes: Changes }): JSX.Element {
  const queue = useQueue(changes);
  const { group, offers } = queue.stage;
  const { data } = queue.list;
  const error = queue.stage.error ?? queue.list.error;
  // A phone has room for the list or the turn, not both.
  const [showsList, setShowsList] = useState(false);
  useKeys({ j: () => queue.step(1), k: () => queue.step(-1) });

  const [first] = group?.turns ?? [];
  if (data?.pending === 0 && !first && !offers) return <EmptyQueue error={error} />;
  return (
    <main class={showsList ? "split queue shows-list" : "split queue"}>
      <button type="button" class="switch" aria-expanded={showsList} onClick={() => setShowsList(!showsList)}>
        {showsList ? "Back to the question" : `Show the list: ${counted(data?.total ?? 0, "question")}`}
      </button>
      <GroupListView queue={queue} error={error} onChoose={() => setShowsList(false)} />
      {offers ? (
        <OffersView key={offers.memory.id} first={offers} queue={queue} changes={changes} />
      ) : group && first ? (
        <TurnDetail key={first.turn_id} turn={first} group={group} queue={queue} changes={changes} />
      ) : (
        <p class="pane muted">
          {data?.total === 0 ? "No question matches these filters." : (error ?? "Loading…")}
        </p>
      )}
      <KeepDraft />
    </main>
  );
}

function EmptyQueue({ error }: { error: string | undefined }): JSX.Element {
  const base = new URL(".", location.href).href.replace(/\/$/, "");
  return (
    <main class="card narrow">
      <h2>Nothing to review</h2>
      <Problem text={error} />
      <p>Questions appear here as your assistant answers them.</p>
      <details>
        <summary>For developers: connect an application</summary>
        <p>
          Give it the <code>AGENTLOOP_BASE_URL</code> and <code>AGENTLOOP_API_KEY</code> for this server, or
          send a first question yourself:
        </p>
        <pre>{`curl ${base}/v1/turns \\
  -H "Authorization: Bearer $AGENTLOOP_API_KEY" \\
  -H "Content-Type: application/json" \\
  -d '{"question": "When do you open?", "agent_response": "At 8."}'`}</pre>
      </details>
    </main>
  );
}
