// The parts of an open turn that only tell.
import type { JSX } from "preact";
import type { ShownTurn } from "../../review-types.js";
import { Labels, Time } from "../parts.js";
import { Signals } from "./answers.js";

const LONG_QUESTION = 200;

export type Status = ShownTurn["status"] | "gone";

export function LeftTheList({ status, onNext }: { status: Status; onNext(): void }): JSX.Element {
  const verdict = status === "unrelated" ? "marked it unrelated" : `${status} it`;
  return (
    <p class="row problem" role="alert">
      This turn has left the list:{" "}
      {status === "gone" ? "it is no longer stored" : `another reviewer ${verdict}`}.
      <button type="button" onClick={onNext}>
        Next turn
      </button>
    </p>
  );
}

export function Heading({ turn }: { turn: ShownTurn }): JSX.Element {
  return (
    <>
      <div class="row muted">
        <Signals signals={turn.signals} />
        {turn.count > 1 && <span class="chip accent">asked {turn.count} times</span>}
        {turn.isCovered && <span class="chip good">finds a newer memory</span>}
        <Labels tags={turn.tags} user_id={turn.user_id} />
        <Time iso={turn.updated_at} />
      </div>
      {turn.follows.length > 0 && (
        <p class="text muted" dir="auto">
          After: {turn.follows.join(" → ")}
        </p>
      )}
      <h2 class={turn.question.length > LONG_QUESTION ? "text question long" : "text question"} dir="auto">
        {turn.question}
      </h2>
    </>
  );
}

export function Metadata({ turn: { turn_id, session_id, metadata } }: { turn: ShownTurn }): JSX.Element {
  return (
    <details>
      <summary>Session and metadata</summary>
      <pre>{JSON.stringify({ turn_id, session_id, metadata }, null, 2)}</pre>
    </details>
  );
}
