import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Change } from "../review-types.js";
import { api, withQuery } from "./api.js";
import { useLoaded } from "./hooks.js";
import { PAGE_SIZE, Pager, Problem, Time } from "./parts.js";
import type { Changes } from "./use-changes.js";

export function HistoryView({ changes }: { changes: Changes }): JSX.Element {
  const [offset, setOffset] = useState(0);
  // One more than a page tells whether there is a next.
  const { data, error } = useLoaded(
    () =>
      api<Array<Change & { question?: string }>>(
        "GET",
        withQuery("review/history", { offset, limit: PAGE_SIZE + 1 }),
      ),
    [offset, changes.version],
  );
  return (
    <main class="pane" aria-label="History">
      <Problem text={error} />
      {data?.length === 0 && <p class="muted">Nothing has been changed yet.</p>}
      <ul>
        {data
          ?.slice(0, PAGE_SIZE)
          .map(({ change_id, action, created_at, question, before, after, undone_at }) => (
            <li key={change_id} class="fact">
              <div class="row muted">
                <span class="chip accent">{action}</span>
                <span class="clipped grow" dir="auto">
                  {question}
                </span>
                <Time iso={created_at} />
                <button type="button" disabled={Boolean(undone_at)} onClick={() => changes.undo(change_id)}>
                  {undone_at ? "Undone" : "Undo this"}
                </button>
              </div>
              {before && before.fact !== after?.fact && (
                <del class="text muted" dir="auto">
                  {before.fact}
                </del>
              )}
              {after && (
                <p class="text" dir="auto">
                  {after.fact}
                </p>
              )}
            </li>
          ))}
      </ul>
      <Pager offset={offset} total={offset + (data?.length ?? 0)} onChange={setOffset} />
    </main>
  );
}
