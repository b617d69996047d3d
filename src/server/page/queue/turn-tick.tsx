import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { TurnLine } from "../../review-types.js";
import { previewOf } from "./answers.js";

const MAX_SHOWN = 300;
const ARROWS: Record<string, number> = { ArrowDown: 1, ArrowUp: -1 };

/** The arrow keys move the focus through the ticks inside the element that listens. */
export function moveAmongTicks(event: JSX.TargetedKeyboardEvent<HTMLElement>): void {
  const by = ARROWS[event.key];
  if (!by) return;
  event.preventDefault();
  const boxes = [...event.currentTarget.querySelectorAll<HTMLElement>("input:enabled")];
  boxes[boxes.indexOf(event.target as HTMLElement) + by]?.focus();
}

interface Props {
  turn: TurnLine;
  isTicked: boolean;
  disabled?: boolean;
  /** For a verdict that may be about the answer. */
  showsAnswer?: boolean;
  onChange(): void;
}

/** A turn that a verdict may take along. */
export function TurnTick({ turn, isTicked, disabled, showsAnswer, onChange }: Props): JSX.Element {
  const { question, follows, count, signals } = turn;
  const answer = useMemo(() => previewOf(turn.agent_response), [turn.agent_response]);
  return (
    <li>
      <label class="tick">
        <input type="checkbox" checked={isTicked} disabled={disabled} onChange={onChange} />
        <span class="text" dir="auto" title={follows.join("\n")}>
          {question.length > MAX_SHOWN ? `${question.slice(0, MAX_SHOWN)}…` : question}
          {count > 1 && <span class="muted"> ×{count}</span>}{" "}
          {signals.thumbs_down && <span class="chip signal">thumbs_down</span>}
        </span>
        {showsAnswer && (
          <span class="clipped muted" dir="auto" title={answer}>
            {answer}
          </span>
        )}
      </label>
    </li>
  );
}
