// The parts of an open turn that only tell.
import type { JSX } from "preact";
import type { ShownTurn } from "../../review/types.js";
import { Labels, Time } from "../parts.js";
import { Signals } from "./answers.js";
import type { Status } from "./use-queue.js";

const LONG_QUESTION = 200;

export function LeftTheList({ status, onNext }: { status: Status; onNext(): void }): JSX.Element {
  return (
    <>
      <button type="button" onClick={onNext}>
        Next question
      </button>
      <p class="problem" role="alert">
        {status === "gone"
          ? "This question is no longer stored."
          : "A colleague has just closed this question."}
      </p>
    </>
  );
}

export function Heading({ turn }: { turn: ShownTurn }): JSX.Element {
  return (
    <>
      <div class="row muted">
        <Signals signals={turn.signals} />
        {turn.count > 1 && <span class="chip accent">Asked {turn.count} times</span>}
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

export function Metadata({
  turn: { turn_id, session_id, signals, metadata },
}: {
  turn: ShownTurn;
}): JSX.Element {
  // These stand beside the answer.
  const { comment: _, documents: __, tool_calls: ___, ...rest } = metadata;
  return (
    <details>
      <summary>Details for developers</summary>
      <pre>{JSON.stringify({ turn_id, session_id, signals, metadata: rest }, null, 2)}</pre>
    </details>
  );
}
