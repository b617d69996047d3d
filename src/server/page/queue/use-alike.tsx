import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { ShownTurn } from "../../review-types.js";
import { toggled } from "../forms.js";
import { useKeys } from "../keys.js";
import { counted, Key } from "../parts.js";
import { moveAmongTicks, TurnTick } from "./turn-tick.js";

const SHOWN_AT_FIRST = 3;

/**
 * The open turn's companions, and those of them that a verdict takes along. One that is not on show never is.
 * With `onlyUser`, other users' turns are left out.
 */
export function useAlike(
  turns: ShownTurn[],
  onlyUser?: string,
): { ticked: ShownTurn[]; view: JSX.Element | null } {
  const [unticked, setUnticked] = useState<string[]>([]);
  const [showsAll, setShowsAll] = useState(false);
  const shown = showsAll ? turns : turns.slice(0, SHOWN_AT_FIRST);
  const isAllowed = ({ user_id }: ShownTurn): boolean => !onlyUser || user_id === onlyUser;
  const ticked = shown.filter((turn) => isAllowed(turn) && !unticked.includes(turn.turn_id));
  const toggleAll = (): void => setUnticked(ticked.length > 0 ? turns.map(({ turn_id }) => turn_id) : []);
  const list = useRef<HTMLUListElement>(null);
  function goThrough(): void {
    setShowsAll(true);
    list.current?.querySelector<HTMLElement>("input:enabled")?.focus();
  }
  useKeys({ g: toggleAll, o: goThrough });
  if (turns.length === 0) return { ticked, view: null };

  const view = (
    <section class="stack" aria-label="Alike turns">
      <div class="row">
        <h3 class="grow">{counted(turns.length, "alike turn")}: ticked ones share the verdict</h3>
        {shown.length < turns.length && (
          <button type="button" class="link" onClick={goThrough}>
            Show {turns.length - shown.length} more <Key name="o" />
          </button>
        )}
        <button type="button" class="link" onClick={toggleAll}>
          {ticked.length > 0 ? "Untick all" : "Tick all"} <Key name="g" />
        </button>
      </div>
      <ul ref={list} class="ticks" onKeyDown={moveAmongTicks}>
        {shown.map((turn) => (
          <TurnTick
            key={turn.turn_id}
            turn={turn}
            isTicked={ticked.includes(turn)}
            disabled={!isAllowed(turn)}
            showsAnswer
            onChange={() => setUnticked(toggled(unticked, turn.turn_id))}
          />
        ))}
      </ul>
    </section>
  );
  return { ticked, view };
}
