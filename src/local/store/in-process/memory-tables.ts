import { page } from "../../../support/paging.js";
import { scopeKey } from "../keys.js";
import type { Fed, MemoryTables } from "../memory-tables.js";
import type { ChangeRecord, MemoryRecord, Standing } from "../records.js";
import { KEYS_SETTING } from "../store.js";
import { addUp, UNUSED } from "../usage.js";
import { copy } from "./copy.js";

/** `written` holds the id that each revision wrote. */
type Feeds = { [Kind in keyof Fed]: { byId: Map<string, Fed[Kind] | undefined>; written: string[] } };

export function memoryTables(): MemoryTables {
  const feeds: Feeds = {
    memories: { byId: new Map(), written: [] },
    marks: { byId: new Map(), written: [] },
  };
  const memories = feeds.memories.byId;
  const byScope = new Map<string, MemoryRecord>();
  const standings = new Map<string, Standing>();
  const changes = new Map<string, ChangeRecord>();
  const settings = new Map<string, string>();

  function moveScope(before: MemoryRecord | undefined, after: MemoryRecord | undefined): void {
    if (before) byScope.delete(scopeKey(before));
    if (after) byScope.set(scopeKey(after), after);
  }

  return {
    head: async () => ({
      memories: { highest: feeds.memories.written.length },
      marks: { highest: feeds.marks.written.length },
      keys: settings.get(KEYS_SETTING),
    }),
    async revisions(kind, { above, below }, limit) {
      const { byId, written } = feeds[kind];
      const newest = Math.min(written.length, below - 1);
      const ids = written.slice(Math.max(above, newest - limit), newest).reverse();
      return ids.map((id, index) => ({ id, revision: newest - index, record: copy(byId.get(id)) }));
    },
    async put(kind, records) {
      for (const [id, record] of records) {
        const before = memories.get(id);
        feeds[kind].byId.set(id, copy(record));
        feeds[kind].written.push(id);
        moveScope(before, memories.get(id));
      }
    },
    memories: async (ids) => copy(ids.flatMap((id) => memories.get(id) ?? [])),
    memoriesInScope: async (keys) => copy(keys.flatMap((key) => byScope.get(key) ?? [])),
    marks: async (ids) => copy(ids.flatMap((id) => feeds.marks.byId.get(id) ?? [])),
    marksBeyond: async (count) =>
      [...feeds.marks.byId.values()].flatMap((mark) => mark?.id ?? []).slice(0, -count),

    standings: async (ids = [...standings.keys()]) =>
      new Map(ids.flatMap((id) => (standings.has(id) ? [[id, copy(standings.get(id) as Standing)]] : []))),
    async addUsage(usage) {
      for (const [id, more] of usage) if (memories.has(id)) standings.set(id, addUp(standings.get(id), more));
    },
    async putChecks(checks) {
      for (const [id, last_check] of checks)
        standings.set(id, { ...UNUSED, ...standings.get(id), last_check });
    },

    change: async (id) => copy(changes.get(id)),
    async changes({ memory_id, ...paging }) {
      const matching = [...changes.values()].filter((change) => !memory_id || change.memory_id === memory_id);
      return copy(page(matching.reverse(), paging));
    },
    async *allChanges() {
      yield copy([...changes.values()]);
    },
    async putChanges(given) {
      for (const change of given) changes.set(change.change_id, copy(change));
    },
    async deleteChanges(ids) {
      for (const id of ids) changes.delete(id);
    },

    setting: async (name) => settings.get(name),
    putSetting: async (name, value) => void settings.set(name, value),

    // The search index holds the vectors for as long as this store lives.
    vectors: async () => new Map(),
    putVector: async () => {},
    deleteVectors: async () => {},
  };
}
