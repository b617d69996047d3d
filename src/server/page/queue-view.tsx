import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { QueuePage, QueueTurn } from "../review-types.js";
import { api, withQuery } from "./api.js";
import { hasDraft } from "./correction-form.js";
import { useKeys, useLoaded } from "./hooks.js";
import { Field, PAGE_SIZE, Pager, Problem } from "./parts.js";
import { Badges, TurnDetail } from "./turn-detail.js";
import type { Changes } from "./use-changes.js";

const POLL_MS = 5_000;

export function QueueView({ changes }: { changes: Changes }): JSX.Element {
  const [filter, setFilter] = useState({ text: "", signal: "", tag: "", offset: 0 });
  const [chosen, setChosen] = useState<{ turn?: QueueTurn; index: number }>({ index: 0 });
  const [resolved, setResolved] = useState<Record<string, number>>({});
  const { data, error } = useLoaded(async () => {
    const askedAt = performance.now();
    return {
      askedAt,
      ...(await api<QueuePage>("GET", withQuery("review/turns", { ...filter, limit: PAGE_SIZE }))),
    };
  }, [filter, changes.version]);
  // Until the list is loaded again, a quick key press must not hit a turn that was just resolved.
  const turns = data?.turns.filter(({ turn_id }) => (resolved[turn_id] ?? 0) <= data.askedAt) ?? [];
  const listed = turns.find(({ turn_id }) => turn_id === chosen.turn?.turn_id);
  // A turn with a half-written correction stays open even if it leaves the list.
  const drafted = chosen.turn && hasDraft(chosen.turn.turn_id) ? chosen.turn : undefined;
  const turn = listed ?? drafted ?? turns[Math.min(chosen.index, turns.length - 1)];
  const index = turn ? turns.indexOf(turn) : -1;

  const choose = (next: number): unknown => turns[next] && setChosen({ turn: turns[next], index: next });
  const narrow = (change: Partial<typeof filter>): void => {
    setFilter({ ...filter, offset: 0, ...change });
    setChosen({ index: 0 });
  };
  useKeys({ j: () => choose(index + 1), k: () => choose(index - 1) });

  const current = useRef<HTMLButtonElement>(null);
  useLayoutEffect(() => {
    // Pinned by id, so that a new arrival does not swap the turn under the reviewer's hands.
    if (turn?.turn_id !== chosen.turn?.turn_id || index !== chosen.index) choose(index);
    if (data?.turns.length === 0 && filter.offset > 0 && data.total <= filter.offset)
      narrow({ offset: filter.offset - PAGE_SIZE });
  });
  useEffect(() => void current.current?.scrollIntoView({ block: "nearest" }), [turn?.turn_id]);
  useEffect(() => {
    const timer = setInterval(() => document.hidden || changes.refresh(), POLL_MS);
    return () => clearInterval(timer);
  }, []);

  if (data?.pending === 0 && !turn) return <EmptyQueue error={error} />;
  const choices = (all: string[] = [], picked: string): string[] => [...new Set(["", ...all, picked])];
  return (
    <main class="split">
      <section class="side" aria-label="Queue">
        <div class="filters">
          <Field id="search" label="Search turns" value={filter.text} onChange={(text) => narrow({ text })} />
          <Field
            label="Signal"
            placeholder="Any"
            choices={choices(data?.signals, filter.signal)}
            value={filter.signal}
            onChange={(signal) => narrow({ signal })}
          />
          <Field
            label="Tag"
            placeholder="Any"
            choices={choices(data?.tags, filter.tag)}
            value={filter.tag}
            onChange={(tag) => narrow({ tag })}
          />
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
        <TurnDetail
          key={turn.turn_id}
          turn={turn}
          changes={changes}
          onResolved={() => setResolved({ ...resolved, [turn.turn_id]: performance.now() })}
        />
      ) : (
        <p class="pane muted">{data && "No turn matches these filters."}</p>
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
