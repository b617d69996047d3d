import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { GroupTurn } from "../../review/types.js";
import { readStored, useStored } from "../hooks.js";
import { useKeys } from "../keys.js";
import { counted } from "../parts.js";
import { moveAmongTicks, TurnTick } from "./turn-tick.js";
import { hasDraft } from "./use-draft.js";

interface Alike {
  ticked: GroupTurn[];
  /** Those of `ticked` that the reviewer ticked. */
  chosen: GroupTurn[];
  /** Seen, and left unticked. */
  passed: GroupTurn[];
  view: JSX.Element | null;
}

export const hasTicks = (turnId: string): boolean => Object.keys(readStored(`ticks-${turnId}`)).length > 0;

/**
 * The open turn's companions. One that is very likely the same question is ticked as it comes on screen, and no
 * sooner. With `onlyUser`, other users' turns cannot be ticked.
 */
export function useAlike(first: GroupTurn, turns: GroupTurn[], onlyUser?: string): Alike {
  // A tick holds the version that was ticked, so it lapses when another answer or a complaint joins the turn.
  const [ticks, setTicks] = useStored<Record<string, string | false>>(`ticks-${first.turn_id}`, {});
  const [seenVersions, setSeenVersions] = useState<Record<string, string>>({});
  const allowed = turns.filter(({ user_id }) => !onlyUser || user_id === onlyUser);
  const seen = allowed.filter(({ turn_id, version }) => seenVersions[turn_id] === version);
  const chosen = allowed.filter(({ turn_id, version }) => ticks[turn_id] === version);
  const isPreTicked = (turn: GroupTurn): boolean =>
    turn.isSame && seen.includes(turn) && !(turn.turn_id in ticks) && !hasDraft(turn.turn_id);
  const ticked = allowed.filter((turn) => chosen.includes(turn) || isPreTicked(turn));

  const tick = (some: GroupTurn[], isOn: boolean): void =>
    setTicks(Object.fromEntries(some.map(({ turn_id, version }) => [turn_id, isOn && version])));
  const toggleAll = (): void => (ticked.length > 0 ? tick(turns, false) : tick(seen, true));
  const list = useRef<HTMLUListElement>(null);
  useKeys({ g: toggleAll, o: () => list.current?.querySelector<HTMLElement>("input:enabled")?.focus() });

  const view =
    turns.length === 0 ? null : (
      <section class="stack alike" aria-label="Similar questions">
        <div class="row">
          <h3 class="grow">{counted(turns.length, "similar question")}</h3>
          <button type="button" class="link" onClick={toggleAll}>
            {ticked.length > 0 ? "Untick all" : seen.length < allowed.length ? "Tick all so far" : "Tick all"}
          </button>
        </div>
        <p class="muted">Ticked ones get the same correction.</p>
        <ul ref={list} class="ticks" onKeyDown={moveAmongTicks}>
          {turns.map((turn) => (
            <TurnTick
              key={turn.turn_id}
              turn={turn}
              isTicked={ticked.includes(turn)}
              disabled={!allowed.includes(turn)}
              onChange={() => tick([turn], !ticked.includes(turn))}
              onSeen={() => setSeenVersions((last) => ({ ...last, [turn.turn_id]: turn.version }))}
            />
          ))}
        </ul>
      </section>
    );
  return { ticked, chosen, passed: seen.filter((turn) => !ticked.includes(turn)), view };
}
