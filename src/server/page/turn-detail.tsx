import type { ComponentChildren, JSX } from "preact";
import type { QueueTurn } from "../review-types.js";
import { CorrectionForm } from "./correction-form.js";
import { useKeys } from "./hooks.js";
import { Fact, focus, Key, Labels, Time } from "./parts.js";
import type { Changes } from "./use-changes.js";
import type { Verdict } from "./use-queue.js";

export function Badges({ turn }: { turn: QueueTurn }): JSX.Element {
  const fired = Object.entries(turn.signals).filter(([, value]) => value);
  return (
    <span class="row">
      {fired.map(([name, value]) => (
        <span key={name} class={name === "thumbs_up" ? "chip" : "chip signal"}>
          {value === true ? name : `${name}: ${value}`}
        </span>
      ))}
      {turn.count > 1 && <span class="chip accent">asked {turn.count} times</span>}
      <Labels tags={turn.tags} />
    </span>
  );
}

interface Props {
  turn: QueueTurn;
  changes: Changes;
  resolve(verdict: Verdict, correction?: object): void;
  children: ComponentChildren;
}

export function TurnDetail({ turn, changes, resolve, children }: Props): JSX.Element {
  const approve = (): void => resolve("approve");
  const dismiss = (): void => resolve("dismiss");
  useKeys({ c: () => focus("correction"), a: approve, d: dismiss });

  return (
    <article class="pane" aria-label="Turn">
      {children}
      <div class="row muted">
        <Badges turn={turn} />
        <Labels tags={[]} user_id={turn.user_id} />
        <Time iso={turn.updated_at} />
      </div>
      <h2 class="text question" dir="auto">
        {turn.question}
      </h2>
      <h3>Answer</h3>
      <p class="text quote" dir="auto">
        {turn.agent_response}
      </p>
      <h3>Memories in the prompt</h3>
      {turn.injected?.length ? (
        <ul aria-label="Memories in the prompt">
          {turn.injected.map(({ id, memory }) => (
            <Fact key={id} memory={memory ?? { fact: "A memory that is no longer stored.", tags: [] }}>
              {memory && memory.updated_at > turn.updated_at && (
                <span class="chip signal">changed since this answer</span>
              )}
            </Fact>
          ))}
        </ul>
      ) : (
        <p class="muted">{turn.injected ? "None." : "The application did not say."}</p>
      )}
      <CorrectionForm turn={turn} changes={changes} onSave={(correction) => resolve("correct", correction)}>
        <button type="button" onClick={approve}>
          Approve <Key name="a" />
        </button>
        <button type="button" onClick={dismiss}>
          Dismiss <Key name="d" />
        </button>
      </CorrectionForm>
      <details>
        <summary>Session and metadata</summary>
        <pre>
          {JSON.stringify(
            { turn_id: turn.turn_id, session_id: turn.session_id, metadata: turn.metadata },
            null,
            2,
          )}
        </pre>
      </details>
    </article>
  );
}
