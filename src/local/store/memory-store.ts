import { oneAtATime } from "../../support/one-at-a-time.js";
import { scopeKey } from "../keys.js";
import { page } from "../page.js";
import type { Change, StoredMemory, StoredTurn, TurnFilter } from "../records.js";
import type { MemoryRevision, Store, Tables } from "./store.js";
import { requiredTexts, type TurnColumns, turnColumns } from "./turn-columns.js";

type TurnRow = TurnColumns & { turn: StoredTurn };

const copy = <Value>(value: Value): Value => value && JSON.parse(JSON.stringify(value));

export function memoryStore(): Store {
  const changes = new Map<string, Change>();
  const settings = new Map<string, string>();
  const tables: Tables = {
    ...turnTable(),
    ...memoryTable(),
    change: async (id) => copy(changes.get(id)),
    async changes({ memory_id, ...paging }) {
      const matching = [...changes.values()].filter((change) => !memory_id || change.memory_id === memory_id);
      return copy(page(matching.reverse(), paging));
    },
    putChange: async (change) => void changes.set(change.change_id, copy(change)),
    setting: async (name) => settings.get(name),
    putSetting: async (name, value) => void settings.set(name, value),
    // The search index holds the vectors for as long as this store lives.
    vectors: async () => new Map(),
    putVector: async () => {},
    deleteVectors: async () => {},
  };
  const inTurn = oneAtATime();
  return { read: (work) => work(tables), write: (work) => inTurn(() => work(tables)), close: async () => {} };
}

function turnTable(): Pick<
  Tables,
  Extract<keyof Tables, `${string}${"turn" | "Turn" | "Pending"}${string}`>
> {
  /** In the order of their last write, so the expired ones come first. */
  const rows = new Map<string, TurnRow>();
  const pending = new Map<string | null, TurnRow>();

  function remove(id: string): void {
    pending.delete(rows.get(id)?.question_key ?? null);
    rows.delete(id);
  }

  function matching(filter: TurnFilter, since: number): TurnRow[] {
    const required = requiredTexts(filter);
    return [...pending.values()].filter(
      (row) => row.updated_at >= since && required.every(([column, part]) => row[column].includes(part)),
    );
  }

  const byRank = (first: TurnRow, second: TurnRow): number =>
    second.strength - first.strength ||
    second.repeats - first.repeats ||
    (first.turn.turn_id < second.turn.turn_id ? -1 : 1);

  return {
    turn: async (id) => copy(rows.get(id)?.turn),
    pendingTurn: async (key) => copy(pending.get(key)?.turn),
    pendingTurns: async (filter, since) =>
      page(matching(filter, since).sort(byRank), filter).map(({ turn }) => copy(turn)),
    countPending: async (filter, since) =>
      matching(filter, since).map(({ labels }) => ({ labels, count: 1 })),
    async putTurn(turn) {
      const row = { ...turnColumns(turn), turn: copy(turn) };
      remove(turn.turn_id);
      rows.set(turn.turn_id, row);
      if (row.question_key) pending.set(row.question_key, row);
    },
    deleteTurn: async (id) => remove(id),
    async deleteTurnsBefore(time) {
      for (const [id, row] of rows) {
        if (row.updated_at >= time) return;
        remove(id);
      }
    },
  };
}

function memoryTable(): Pick<Tables, "memory" | "memoryInScope" | "putMemory" | "memoriesAfter"> {
  const byId = new Map<string, StoredMemory | undefined>();
  const byScope = new Map<string, StoredMemory>();
  /** The id that each revision wrote. */
  const written: string[] = [];
  return {
    memory: async (id) => copy(byId.get(id)),
    memoryInScope: async (key) => copy(byScope.get(key)),
    async putMemory(id, given) {
      const [before, memory] = [byId.get(id), copy(given)];
      if (before) byScope.delete(scopeKey(before));
      if (memory) byScope.set(scopeKey(memory), memory);
      byId.set(id, memory);
      written.push(id);
    },
    async memoriesAfter(revision, limit): Promise<MemoryRevision[]> {
      const ids = written.slice(revision, revision + limit);
      return ids.map((id, index) => ({ id, revision: revision + index + 1, memory: copy(byId.get(id)) }));
    },
  };
}
