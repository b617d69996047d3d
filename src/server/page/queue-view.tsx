import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { useKeys } from "./hooks.js";
import { Field, Pager, Problem } from "./parts.js";
import { Badges, TurnDetail } from "./turn-detail.js";
import type { Changes } from "./use-changes.js";
import { useQueue } from "./use-queue.js";

export function QueueView({ changes }: { changes: Changes }): JSX.Element {
  const { data, error, filter, turns, turn, narrow, choose, step, resolve } = useQueue(changes);
  useKeys({ j: () => step(1), k: () => step(-1) });
  const current = useRef<HTMLButtonElement>(null);
  useEffect(() => void current.current?.scrollIntoView({ block: "nearest" }), [turn?.turn_id]);

  if (data?.pending === 0 && !turn) return <EmptyQueue error={error} />;
  const choice = (label: string, key: "signal" | "tag", names: string[] = []): JSX.Element => (
    <Field
      label={label}
      placeholder="Any"
      choices={[...new Set(["", ...names, filter[key]])]}
      value={filter[key]}
      onChange={(value) => narrow({ [key]: value })}
    />
  );
  return (
    <main class="split">
      <section class="side" aria-label="Queue">
        <div class="filters">
          <Field id="search" label="Search turns" value={filter.text} onChange={(text) => narrow({ text })} />
          {choice("Signal", "signal", data?.signals)}
          {choice("Tag", "tag", data?.tags)}
          <p class="muted">
            {data &&
              (data.total === data.pending
                ? `${data.total} to review`
                : `${data.total} of ${data.pending} match`)}
          </p>
          <Problem text={error} />
        </div>
        <ul class="turns">
          {turns.map((item, position) => (
            <li key={item.turn_id}>
              <button
                type="button"
                ref={item === turn ? current : undefined}
                aria-current={item === turn}
                onClick={() => choose(position)}
              >
                <strong class="clipped" dir="auto">
                  {item.question.slice(0, 200)}
                </strong>
                <span class="clipped muted" dir="auto">
                  {item.agent_response.slice(0, 200)}
                </span>
                <Badges turn={item} />
              </button>
            </li>
          ))}
        </ul>
        <Pager offset={filter.offset} total={data?.total ?? 0} onChange={(offset) => narrow({ offset })} />
      </section>
      {turn ? (
        <TurnDetail key={turn.turn_id} turn={turn} changes={changes} resolve={resolve}>
          {!turns.includes(turn) && (
            <p class="row problem">
              This turn has left the list: another reviewer resolved it, or its rank changed.
              <button type="button" onClick={() => step(1)}>
                Next turn
              </button>
            </p>
          )}
        </TurnDetail>
      ) : (
        <p class="pane muted">{data?.total === 0 ? "No turn matches these filters." : "Loading…"}</p>
      )}
    </main>
  );
}

function EmptyQueue({ error }: { error: string | undefined }): JSX.Element {
  const base = new URL(".", location.href).href.replace(/\/$/, "");
  return (
    <main class="card narrow">
      <h2>Nothing to review</h2>
      <Problem text={error} />
      <p>
        Turns appear here as your application logs them. Give it the <code>AGENTLOOP_BASE_URL</code> and{" "}
        <code>AGENTLOOP_API_KEY</code> that the server printed, or send a first turn yourself:
      </p>
      <pre>{`curl ${base}/v1/turns \\
  -H "Authorization: Bearer $AGENTLOOP_API_KEY" \\
  -H "Content-Type: application/json" \\
  -d '{"question": "When do you open?", "agent_response": "At 8."}'`}</pre>
    </main>
  );
}
