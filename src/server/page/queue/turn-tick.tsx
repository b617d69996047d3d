import type { JSX } from "preact";
import { answersOf } from "../../../local/store/read-turn.js";
import type { GroupTurn, ShownTurn } from "../../review/types.js";
import { useOnSeen } from "../hooks.js";
import { AnswerLine, AnswerText, Comments, Signals } from "./answers.js";
import { hasDraft } from "./use-draft.js";

const ARROWS: Record<string, number> = { ArrowDown: 1, ArrowUp: -1 };

/** The arrow keys move the focus through the ticks inside the element that listens. */
export function moveAmongTicks(event: JSX.TargetedKeyboardEvent<HTMLElement>): void {
  const by = ARROWS[event.key];
  if (!by) return;
  event.preventDefault();
  const boxes = [...event.currentTarget.querySelectorAll<HTMLElement>("input:enabled")];
  const next = boxes[boxes.indexOf(event.target as HTMLElement) + by];
  next?.focus({ preventScroll: true });
  next?.closest("li")?.scrollIntoView({ block: "nearest" });
}

interface Props {
  turn: ShownTurn & Partial<GroupTurn>;
  isTicked: boolean;
  disabled?: boolean;
  onChange(): void;
  onSeen?(): void;
}

/** A turn that a verdict may take along, with every answer and complaint that would go with it. */
export function TurnTick({ turn, isTicked, disabled, onChange, onSeen }: Props): JSX.Element {
  const { turn_id, question, follows, count, version, isSame, hasSameAnswer } = turn;
  const row = useOnSeen<HTMLLIElement>(version, onSeen);
  // Two answers often start alike, so one line is enough only for a turn that stays in the queue.
  const Shown = isTicked || isSame ? AnswerText : AnswerLine;
  return (
    <li ref={row}>
      <label class="tick">
        <input type="checkbox" checked={isTicked} disabled={disabled} onChange={onChange} />
        <span class="text" dir="auto" title={follows.join("\n")}>
          {question}
          {count > 1 && <span class="muted"> ×{count}</span>}{" "}
          {hasDraft(turn_id) && <span class="chip">Your draft</span>}
        </span>
      </label>
      <div class="under muted">
        {answersOf(turn).map(({ agent_response, signals }, place) => (
          <div key={agent_response}>
            <Signals signals={{ thumbs_down: signals.thumbs_down ?? false }} />
            {hasSameAnswer ? "The same answer" : <Shown text={agent_response} />}
            <Comments turn={turn} place={place} />
          </div>
        ))}
        <Comments turn={turn} />
      </div>
    </li>
  );
}
