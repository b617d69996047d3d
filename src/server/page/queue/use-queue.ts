import { useLayoutEffect, useRef } from "preact/hooks";
import type { Change, GroupLine, Offers, OpenGroup, ShownTurn } from "../../review/types.js";
import { api, groupsPath } from "../api.js";
import { releaseTyping } from "../keys.js";
import { offsetOf, PAGE_SIZE, pageAt } from "../parts.js";
import { usePlace } from "../place.js";
import type { Changes } from "../use-changes.js";
import { mindingDraft } from "./keep-draft.js";
import { hasTicks } from "./use-alike.js";
import { hasDraft } from "./use-draft.js";
import { type Filter, type GroupList, useGroupList } from "./use-group-list.js";
import { type Scene, type Stage, useStage } from "./use-stage.js";

export interface Verdict {
  turnIds: string[];
  send(): Promise<Change | undefined>;
  /** It writes a fact, which other turns may be waiting for. */
  isCorrection?: boolean;
}

export type Status = ShownTurn["status"] | "gone";

export interface Queue {
  filter: Filter;
  list: GroupList;
  stage: Stage;
  /** What has become of the open turn. */
  status: Status;
  /** The open group's line, if it is on this page. */
  current?: GroupLine;
  narrow(change: Partial<Filter>): void;
  choose(group: GroupLine): void;
  step(by: 1 | -1): void;
  /** Resolves to whether it was stored. */
  decide(verdict: Verdict): Promise<boolean>;
  /** Goes on to the next group without a verdict. */
  moveOn(): void;
}

/** What to open once a list arrives that was asked for after `since`. */
interface Wish {
  since: number;
  turnId?: string;
  isLast?: boolean;
}

export function useQueue(changes: Changes): Queue {
  const [{ turn, ...filter }, go] = usePlace({
    text: "",
    signal: "",
    tag: "",
    covered: "",
    page: "1",
    turn: "",
  });
  const stage = useStage();
  const list = useGroupList(filter, turn, changes);
  const offset = offsetOf(filter.page);
  const current = list.groups.find(({ ids }) => ids.includes(turn));
  /** For whatever goes on after a wait. `index` is the reviewer's place, which outlasts the open group's line. */
  const latest = useRef({ list, index: 0, leftOver: [] as string[] }).current;
  latest.list = list;
  // What a verdict left of a group sinks down the list, and must not take the reviewer past weightier groups.
  if (current && !latest.leftOver.includes(turn)) latest.index = list.groups.indexOf(current);
  const wish = useRef<Wish | undefined>({ since: 0, turnId: turn });

  async function open(groups: string[][], isWanted: () => boolean, again?: boolean): Promise<Scene> {
    const group = await api<OpenGroup>("POST", groupsPath("/open"), { groups, again });
    const [first] = group.turns;
    if (isWanted()) go({ turn: first?.turn_id ?? "" });
    return first ? { group } : {};
  }

  /** The server takes the first that is still pending and that no colleague has open. */
  function candidates(without: string[] = []): string[][] {
    const all = latest.list.groups.map(({ ids }) => begunFirst(ids.filter((id) => !without.includes(id))));
    return [...all.slice(latest.index), ...all.slice(0, latest.index).reverse()];
  }

  function narrow(change: Partial<Filter>, isLast = false): void {
    go({ page: "1", ...change, turn: "" });
    stage.leave();
    latest.index = 0;
    wish.current = { since: 0, isLast };
  }

  function choose(group: GroupLine): void {
    const ids = begunFirst(group.ids);
    wish.current = undefined;
    latest.leftOver = [];
    go({ turn: ids[0] });
    stage.show((isWanted) => open([ids], isWanted));
  }

  function step(by: 1 | -1): void {
    if (!list.isCurrent) return;
    const onward = by > 0 ? list.groups.slice(latest.index) : list.groups.slice(0, latest.index).reverse();
    const next = onward.find((group) => group !== current && !group.takenBy);
    const nextOffset = offset + by * PAGE_SIZE;
    if (next) choose(next);
    else if (nextOffset >= 0 && nextOffset < (list.data?.groupCount ?? 0))
      narrow({ page: pageAt(nextOffset) }, by < 0);
  }

  async function decide({ turnIds, send, isCorrection }: Verdict): Promise<boolean> {
    const { group, offers } = stage;
    const ids = group?.turns.map(({ turn_id }) => turn_id) ?? [];
    let change: Change | undefined;
    await stage.show(async (isWanted) => {
      change = await send();
      if (change) list.hide(turnIds);
      else releaseTyping();
      if (!isWanted()) return {};
      if (!change) return offers ? { offers } : open([ids], isWanted, true).catch(() => ({ group }));
      go({ turn: "" });
      const offered = isCorrection ? await offersFor(change.memory_id) : undefined;
      if (offered?.turns.length) return { offers: offered };
      const unticked = ids.filter((id) => !turnIds.includes(id));
      latest.leftOver = change.memory_id ? [] : unticked;
      // Once a subject has its correction, another subject is worth more than the rest of this one.
      const next = change.memory_id ? [...candidates(ids), unticked] : [unticked, ...candidates(turnIds)];
      return open(next, isWanted).catch(() => ({}));
    }, "after a verdict");
    return change !== undefined;
  }

  function grant({ turnId, isLast }: Wish): void {
    latest.leftOver = [];
    if (isLast) latest.index = list.groups.length - 1;
    const alike = list.groups.find(({ ids }) => turnId && ids.includes(turnId))?.ids ?? [];
    const wished = turnId ? [turnId, ...alike.filter((id) => id !== turnId)] : [];
    // A draft comes back even if a colleague has resolved its turn meanwhile.
    const again = Boolean(turnId && hasDraft(turnId));
    stage.show((isWanted) => open([wished, ...candidates()], isWanted, again));
  }

  const seenUndo = useRef(changes.reopened);
  const triedList = useRef<object>();
  useLayoutEffect(() => {
    const { reopened } = changes;
    if (reopened !== seenUndo.current && reopened?.turnId) {
      stage.leave();
      wish.current = { since: reopened.at, turnId: reopened.turnId };
    }
    seenUndo.current = reopened;

    const { data, isCurrent } = list;
    if (!data || !isCurrent) return;
    if (offset > 0 && data.groupCount <= offset)
      return narrow({ page: pageAt(Math.max(0, data.groupCount - 1)) });
    const isBare = !stage.group && !stage.offers && !stage.isLeaving;
    if (isBare && list.groups.length > 0 && triedList.current !== data) wish.current ??= { since: 0 };
    if (isBare && data.total === 0) releaseTyping();
    if (!wish.current || data.askedAt < wish.current.since) return;
    const wished = wish.current;
    [wish.current, triedList.current] = [undefined, data];
    grant(wished);
  });

  const moveOn = (): unknown => stage.show((isWanted) => open(candidates(), isWanted), "after a verdict");
  const status = statusOf(list, stage);
  // A pending turn keeps its draft for the next visit. One that a colleague has resolved gets no next visit.
  const leaving =
    <Given>(act: (given: Given) => unknown) =>
    (given: Given): unknown =>
      status === "pending" ? act(given) : mindingDraft(turn, () => act(given));
  const moves = {
    narrow: leaving(narrow),
    choose: leaving(choose),
    step: leaving(step),
    moveOn: leaving<void>(moveOn),
  };
  return { filter, list, stage, status, current, decide, ...moves };
}

/** The list's polls tell what a colleague has done since the turn was opened. */
function statusOf({ data }: GroupList, { group, shownAt, isLeaving }: Stage): Status {
  const { turn_id, status = "pending" } = group?.turns[0] ?? {};
  const isNews = data && data.openId === turn_id && data.askedAt > shownAt && !isLeaving;
  return isNews ? (data.openStatus ?? "gone") : status;
}

/** A draft and its ticks are kept under the turn that was first then, and show only when it is first again. */
const begunFirst = (ids: string[]): string[] => [
  ...new Set([...ids.filter(hasDraft), ...ids.filter(hasTicks), ...ids]),
];

/** The correction is stored whatever becomes of this. */
function offersFor(memory_id: string | undefined): Promise<Offers | undefined> {
  return api<Offers>("POST", groupsPath("/offers"), { memory_id }).catch(() => undefined);
}
