import { useEffect, useState } from "preact/hooks";
import type { GroupLine, GroupPage } from "../../review/types.js";
import { api, groupsPath } from "../api.js";
import { useLoaded } from "../hooks.js";
import { offsetOf, PAGE_SIZE } from "../parts.js";
import type { Changes } from "../use-changes.js";

const POLL_MS = 5_000;

export type Filter = Record<"text" | "signal" | "tag" | "covered" | "page", string>;

export interface GroupList {
  /** The last reply, which may be for an earlier filter. `openId` is the turn that its `openStatus` is about. */
  data?: GroupPage & { askedAt: number; openId: string };
  error?: string;
  isCurrent: boolean;
  groups: GroupLine[];
  /** Takes turns that were just resolved off the list, ahead of the next reply. */
  hide(turnIds: string[]): void;
}

/** One page of the queue, kept up to date. */
export function useGroupList(filter: Filter, openId: string, changes: Changes): GroupList {
  const [hidden, setHidden] = useState<Array<{ turnIds: string[]; at: number }>>([]);
  const identity = JSON.stringify(filter);
  const loaded = useLoaded(async () => {
    const { page, ...narrowing } = filter;
    const path = groupsPath("", { ...narrowing, offset: offsetOf(page), limit: PAGE_SIZE, open: openId });
    return { identity, openId, askedAt: performance.now(), ...(await api<GroupPage>("GET", path)) };
  }, [identity, changes.version]);
  // Counted from each reply, so that a slow one is not overtaken for ever.
  useEffect(() => {
    const timer = loaded.data || loaded.error ? setTimeout(changes.refresh, POLL_MS) : undefined;
    return () => clearTimeout(timer);
  }, [loaded]);

  const { data, error } = loaded;
  const sinceReply = hidden.filter(({ at }) => at > (data?.askedAt ?? 0));
  const gone = new Set(sinceReply.flatMap(({ turnIds }) => turnIds));
  return {
    data,
    error,
    isCurrent: data?.identity === identity,
    groups: data?.groups.filter(({ ids }) => ids.some((id) => !gone.has(id))) ?? [],
    hide: (turnIds) => setHidden([...sinceReply, { turnIds, at: performance.now() }]),
  };
}
