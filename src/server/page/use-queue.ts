import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { QueuePage, QueueTurn } from "../review-types.js";
import { api, withQuery } from "./api.js";
import { useLoaded } from "./hooks.js";
import { PAGE_SIZE } from "./parts.js";
import type { Changes } from "./use-changes.js";

const POLL_MS = 5_000;
const DONE = { correct: "Corrected", approve: "Approved", dismiss: "Dismissed" };

type Filter = { text: string; signal: string; tag: string; offset: number };
export type Verdict = keyof typeof DONE;

interface Queue {
  data?: QueuePage;
  error?: string;
  filter: Filter;
  turns: QueueTurn[];
  /** The open turn. Only the reviewer's own act changes it, even when it leaves the list. */
  turn?: QueueTurn;
  narrow(change: Partial<Filter>): void;
  choose(index: number): void;
  step(by: 1 | -1): void;
  resolve(verdict: Verdict, correction?: object): Promise<void>;
}

export function useQueue(changes: Changes): Queue {
  const [filter, setFilter] = useState<Filter>({ text: "", signal: "", tag: "", offset: 0 });
  const [chosen, setChosen] = useState<{ turn?: QueueTurn; index: number }>({ index: 0 });
  /** When each verdict was stored. A list asked for before that still has the turn. */
  const [resolvedAt, setResolvedAt] = useState<Record<string, number>>({});
  const loaded = useLoaded(async () => {
    const path = withQuery("review/turns", { ...filter, limit: PAGE_SIZE });
    return { filter, askedAt: performance.now(), ...(await api<QueuePage>("GET", path)) };
  }, [filter, changes.version]);
  const { data } = loaded;
  const turns = data?.turns.filter(({ turn_id }) => (resolvedAt[turn_id] ?? 0) <= data.askedAt) ?? [];
  const placeOf = (id: string | undefined): number => turns.findIndex(({ turn_id }) => turn_id === id);
  const place = placeOf(chosen.turn?.turn_id);
  const turn = turns[place] ?? chosen.turn ?? turns[Math.min(chosen.index, turns.length - 1)];

  const choose = (index: number): void => turns[index] && setChosen({ turn: turns[index], index });
  function narrow(change: Partial<Filter>): void {
    setFilter({ ...filter, offset: 0, ...change });
    setChosen({ index: 0 });
  }

  const seenUndo = useRef(changes.reopened);
  useLayoutEffect(() => {
    if (!data || JSON.stringify(data.filter) !== JSON.stringify(filter)) return;
    const { reopened } = changes;
    if (reopened && reopened !== seenUndo.current && data.askedAt >= reopened.at) {
      seenUndo.current = reopened;
      choose(placeOf(reopened.turnId));
    } else if (turn !== chosen.turn) {
      choose(placeOf(turn?.turn_id));
    }
    if (filter.offset > 0 && data.total <= filter.offset) narrow({ offset: filter.offset - PAGE_SIZE });
  });
  // Counted from each reply, so that a slow one is not overtaken for ever.
  useEffect(() => {
    const timer = loaded.data || loaded.error ? setTimeout(changes.refresh, POLL_MS) : undefined;
    return () => clearTimeout(timer);
  }, [loaded]);

  const sending = useRef(new Set<string>());
  async function resolve(verdict: Verdict, correction?: object): Promise<void> {
    if (!turn || sending.current.has(turn.turn_id)) return;
    const { turn_id: id, question, version } = turn;
    const mark = (time: number): void => setResolvedAt((times) => ({ ...times, [id]: time }));
    function leave(): void {
      mark(Infinity);
      setChosen((now) => (now.turn && now.turn.turn_id !== id ? now : { index: now.index }));
    }
    // A quick verdict moves on at once, so that the next key meets the next turn. Typed text waits for the server.
    if (!correction) leave();
    sending.current.add(id);
    const done = `${DONE[verdict]}: ${question.slice(0, 40)}`;
    const isStored = await changes.make(
      done,
      "POST",
      `review/turns/${id}/${verdict}?seen=${version}`,
      correction,
    );
    sending.current.delete(id);
    if (isStored && correction) leave();
    mark(isStored ? performance.now() : 0);
  }

  function step(by: 1 | -1): void {
    if (place === -1 && chosen.turn) setChosen({ index: chosen.index });
    else choose(placeOf(turn?.turn_id) + by);
  }

  return { data, error: loaded.error, filter, turns, turn, narrow, choose, step, resolve };
}
