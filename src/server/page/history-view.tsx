import { Fragment, type JSX } from "preact";
import type { HistoryLine, StoredMemory } from "../review/types.js";
import { api, withQuery } from "./api.js";
import { useLoaded } from "./hooks.js";
import { formatTime, offsetOf, PAGE_SIZE, Pager, Problem, Time } from "./parts.js";
import { usePlace } from "./place.js";
import type { Changes } from "./use-changes.js";
import { ACTIONS, CAUSES, RATINGS } from "./words.js";

/** Each field of a memory as a list of texts, so that a change is what left the list and what joined it. */
const FIELDS: Record<string, (memory: StoredMemory) => string | string[] | undefined | null> = {
  Correction: ({ fact }) => fact,
  "Question it answers": ({ applies_to }) => applies_to,
  "First asked as": ({ question }) => question,
  "Other ways to ask": ({ wordings }) => wordings,
  Tags: ({ tags }) => tags,
  User: ({ user_id }) => user_id,
  Expires: ({ expires_at }) => expires_at && formatTime(expires_at),
  "The answer was": ({ rating }) => RATINGS[rating],
  Cause: ({ root_cause }) => root_cause && CAUSES[root_cause],
};
/** The heading says as much when a memory is made or deleted. */
const ONLY_WHEN_CHANGED = ["First asked as", "The answer was"];

export function HistoryView({ changes }: { changes: Changes }): JSX.Element {
  const [place, go] = usePlace({ history_page: "1" });
  const offset = offsetOf(place.history_page);
  // One more than a page tells whether there is a next.
  const { data, error } = useLoaded(
    () => api<HistoryLine[]>("GET", withQuery("review/history", { offset, limit: PAGE_SIZE + 1 })),
    [offset, changes.version],
  );
  return (
    <main class="pane" aria-label="History">
      <Problem text={error} />
      {data?.length === 0 && <p class="muted">Nothing has been changed yet.</p>}
      <ul>
        {data?.slice(0, PAGE_SIZE).map((change) => (
          <Line key={change.change_id} change={change} onUndo={() => changes.undo(change.change_id)} />
        ))}
      </ul>
      <Pager
        offset={offset}
        total={offset + (data?.length ?? 0)}
        onChange={(history_page) => go({ history_page })}
      />
    </main>
  );
}

function Line({ change, onUndo }: { change: HistoryLine; onUndo(): void }): JSX.Element {
  const { action, turnCount, question, reviewer, created_at, undone_at, undone_by } = change;
  return (
    <li class="fact">
      <div class="row muted">
        <span class="chip accent">
          {action === "annotated" && change.before ? ACTIONS.edited : ACTIONS[action]}
          {turnCount > 1 && `, ${turnCount} questions`}
        </span>
        <span class="clipped grow" dir="auto">
          {question}
        </span>
        <span>
          {reviewer && `${reviewer}, `}
          <Time iso={created_at} />
        </span>
        <button type="button" aria-disabled={Boolean(undone_at)} onClick={() => undone_at ?? onUndo()}>
          {undone_at ? `Undone${undone_by ? ` by ${undone_by}` : ""}` : "Undo this"}
        </button>
      </div>
      <Differences change={change} />
    </li>
  );
}

function Differences({ change: { before, after } }: { change: HistoryLine }): JSX.Element | null {
  const differences = Object.entries(FIELDS).flatMap(([name, read]) => {
    const [was = [], is = []] = [before, after].map((memory) => [(memory && read(memory)) || []].flat());
    const [removed, added] = [
      was.filter((text) => !is.includes(text)),
      is.filter((text) => !was.includes(text)),
    ];
    const isTold = (before && after) || !ONLY_WHEN_CHANGED.includes(name);
    return isTold && removed.length + added.length > 0 ? { name, removed, added } : [];
  });
  if (differences.length === 0) return null;
  return (
    <dl class="fields-changed">
      {differences.map(({ name, removed, added }) => (
        <Fragment key={name}>
          <dt>{name}</dt>
          <dd>
            {removed.map((text) => (
              <del key={text} class="text muted" dir="auto">
                {text}
              </del>
            ))}
            <Added texts={added} />
          </dd>
        </Fragment>
      ))}
    </dl>
  );
}

function Added({ texts }: { texts: string[] }): JSX.Element {
  const lines = texts.map((text) => (
    <ins key={text} class="text" dir="auto">
      {text}
    </ins>
  ));
  if (texts.length <= 3) return <>{lines}</>;
  return (
    <details>
      <summary>{texts.length} added</summary>
      {lines}
    </details>
  );
}
