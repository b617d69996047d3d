import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Offers, ShownTurn } from "../../review/types.js";
import { api, groupsPath } from "../api.js";
import { focus, submitting, toggled } from "../forms.js";
import { holdTyping, releaseTyping } from "../keys.js";
import { counted, Fact, Key, Problem } from "../parts.js";
import type { Changes } from "../use-changes.js";
import { moveAmongTicks, TurnTick } from "./turn-tick.js";
import type { Queue } from "./use-queue.js";
import { verdictOn } from "./verdicts.js";

interface Props {
  first: Offers;
  queue: Queue;
  changes: Changes;
}

/** After a correction: the pending turns that it may answer too. */
export function OffersView({ first, queue, changes }: Props): JSX.Element {
  const [{ memory, turns, isExhausted }, setOffers] = useState({ ...first, isExhausted: false });
  const [ticked, setTicked] = useState<string[]>([]);
  const [error, setError] = useState<string>();
  const list = useRef<HTMLUListElement>(null);
  /** `read` is how many rows the reviewer has gone through. Only those below are ranked again. */
  const progress = useRef({ read: 0, request: 0 }).current;
  const rows = (): Element[] => [...(list.current?.children ?? [])];
  useLayoutEffect(() => {
    releaseTyping();
    focus("offers");
  }, []);

  async function rankAgain(ticks: string[], read: number): Promise<void> {
    progress.read = Math.max(progress.read, read);
    const request = ++progress.request;
    const passed = idsOf(turns.slice(0, progress.read)).filter((id) => !ticks.includes(id));
    const body = { memory_id: memory.id, ticked: ticks, passed };
    const reply = await api<Offers>("POST", groupsPath("/offers"), body).catch(({ message }) =>
      setError(message),
    );
    if (!reply || request !== progress.request) return;
    // Nor may the row under the pointer or the focus change.
    const reached = rows().findLastIndex((row) => row.matches(":hover, :focus-within")) + 1;
    const kept = turns.slice(0, Math.max(progress.read, reached)).flatMap((turn) => {
      const isTicked = ticks.includes(turn.turn_id);
      return isTicked ? reply.ticked.filter(({ turn_id }) => turn_id === turn.turn_id) : turn;
    });
    const added = reply.turns.filter(({ turn_id }) => !idsOf(kept).includes(turn_id));
    setOffers({ ...reply, turns: [...kept, ...added], isExhausted: reply.turns.length === 0 });
    setError(undefined);
  }

  function tick(id: string, place: number): void {
    setTicked(toggled(ticked, id));
    rankAgain(toggled(ticked, id), place + 1);
  }

  const chosen = turns.filter(({ turn_id }) => ticked.includes(turn_id));
  async function attach(): Promise<void> {
    if (!queue.stage.isReady()) return;
    holdTyping();
    if (chosen.length === 0) return queue.moveOn();
    const passed = idsOf(turns.slice(0, progress.read)).filter((id) => !ticked.includes(id));
    const verdict = verdictOn(changes, "attach", chosen, { memory, body: { memory_id: memory.id, passed } });
    if (!(await queue.decide(verdict))) await rankAgain(ticked, 0);
  }

  const form = submitting(attach);
  const onKeyDown: typeof form.onKeyDown = (event) => {
    form.onKeyDown?.(event);
    if (event.key === "Escape" && !queue.stage.isLeaving && chosen.length === 0) queue.moveOn();
    moveAmongTicks(event);
  };
  return (
    <form
      class="stage"
      aria-labelledby="offers"
      aria-busy={!queue.stage.isReady()}
      // A click beside a tick must leave the keys with this form.
      tabIndex={-1}
      data-no-shortcuts
      onSubmit={form.onSubmit}
      onKeyDown={onKeyDown}
    >
      <div class="pane">
        <h2 id="offers" class="question" tabIndex={-1}>
          Saved. Does it answer these too?
        </h2>
        <ul>
          <Fact memory={memory} />
        </ul>
        <p class="muted">
          Tick the questions that it answers. They close, and the assistant gets it whenever they are asked.{" "}
          <span class="wide">Use ↓, ↑ and Space.</span>
        </p>
        <ul ref={list} class="ticks" aria-label="Questions that it may answer">
          {turns.map((turn, place) => (
            <TurnTick
              key={turn.turn_id}
              turn={turn}
              isTicked={ticked.includes(turn.turn_id)}
              onChange={() => tick(turn.turn_id, place)}
            />
          ))}
        </ul>
        <Problem text={error} />
        <p>
          <button
            type="button"
            class="link"
            aria-disabled={isExhausted}
            onClick={() => rankAgain(ticked, turns.length)}
          >
            {isExhausted ? "No other question is close" : "Show more"}
          </button>
        </p>
      </div>
      <div class="actions">
        <p class="row">
          <button type="submit" class="primary" aria-disabled={!queue.stage.isReady()}>
            {chosen.length > 0 ? `Use it for ${counted(chosen.length, "question")}` : "Go on without these"}{" "}
            <Key name="Ctrl+Enter" />
          </button>
        </p>
      </div>
    </form>
  );
}

const idsOf = (turns: ShownTurn[]): string[] => turns.map(({ turn_id }) => turn_id);
