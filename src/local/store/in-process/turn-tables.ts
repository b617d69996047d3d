import { page } from "../../../support/paging.js";
import type { Report } from "../../../support/reporter.js";
import type { MemoryTables } from "../memory-tables.js";
import type { Asking, Traffic, TurnRecord } from "../records.js";
import { byRank, requiredTexts, splitLabels, type TurnColumns, turnColumns } from "../turn-columns.js";
import { matches, type TurnTables } from "../turn-tables.js";
import { noTraffic, TRAFFIC_FIGURES } from "../usage.js";
import { copy } from "./copy.js";

const MAX_TURNS = 10_000;
const MAX_CHARACTERS = 50_000_000;
/** Room is made for many turns at once, since it takes a sort. */
const KEPT_SHARE = 0.95;
const MAX_ASKINGS = 2 * MAX_TURNS;

type Row = TurnColumns & { json: string };

const keyOf = (row: Row): string | null => row.question_key ?? row.approval_key;
const read = (row: Row | undefined): TurnRecord | [] => (row ? JSON.parse(row.json) : []);

/** Resolved turns go first, then those with the weakest signals and the fewest repeats, then the oldest. */
const leastImportantFirst = (first: Row, second: Row): number =>
  Number(first.question_key !== null) - Number(second.question_key !== null) ||
  first.strength - second.strength ||
  first.repeats - second.repeats ||
  first.updated_at - second.updated_at;

export function turnTables(addUsage: MemoryTables["addUsage"], report: Report): TurnTables {
  const rows = new Map<string, Row>();
  const byKey = new Map<string | null, Row>();
  /** Oldest first. */
  let askings: Asking[] = [];
  const days = new Map<string, Traffic>();
  let characters = 0;
  /** Since it was last measured, nothing that was deleted is taken off. */
  let askingCharacters = 0;

  function add(turn: TurnRecord): void {
    const row = { ...turnColumns(turn), json: JSON.stringify(turn) };
    remove(row.id);
    rows.set(row.id, row);
    if (keyOf(row)) byKey.set(keyOf(row), row);
    characters += row.json.length;
  }

  function remove(id: string): void {
    const row = rows.get(id);
    if (!row) return;
    rows.delete(id);
    if (byKey.get(keyOf(row)) === row) byKey.delete(keyOf(row));
    characters -= row.json.length;
  }

  function dropOldestAskings(): void {
    askingCharacters = 0;
    askings = askings.slice(-MAX_ASKINGS * KEPT_SHARE);
    const lastDropped = askings.findLastIndex((asking) => {
      askingCharacters += JSON.stringify(asking).length;
      return askingCharacters > MAX_CHARACTERS * KEPT_SHARE;
    });
    askings = askings.slice(lastDropped + 1);
  }

  function deleteAskings(ids: string[]): void {
    const gone = new Set(ids);
    if (gone.size > 0) askings = askings.filter(({ id }) => !gone.has(id));
  }

  function keepWithinBounds(): void {
    const fits = (share: number): boolean =>
      rows.size <= MAX_TURNS * share && characters <= MAX_CHARACTERS * share;
    if (askings.length > MAX_ASKINGS || askingCharacters > MAX_CHARACTERS) dropOldestAskings();
    if (fits(1)) return;
    let lostPending = false;
    for (const row of [...rows.values()].sort(leastImportantFirst)) {
      if (fits(KEPT_SHARE)) break;
      lostPending = row.question_key !== null;
      remove(row.id);
    }
    if (lostPending)
      report(
        "turn_dropped",
        `The in-memory queue is full (${MAX_TURNS} turns, or ${MAX_CHARACTERS} characters), so its least important turns were dropped. Give it a \`database\`.`,
      );
  }

  const pending = (since: number): Row[] =>
    [...rows.values()].filter((row) => row.question_key !== null && row.updated_at >= since);

  return {
    turns: async (ids) => ids.flatMap((id) => read(rows.get(id))),
    turnsByKey: async (keys) => keys.flatMap((key) => read(byKey.get(key))),
    async rankTurns(filter, since) {
      const required = requiredTexts(filter);
      const matching = pending(since).filter((row) =>
        required.every(([column, part]) => row[column].includes(part)),
      );
      const ranks = page(matching.sort(byRank), filter).map(({ id, strength, repeats, updated_at }) => ({
        id,
        strength,
        repeats,
        updated_at,
      }));
      return { ranks, total: matching.length };
    },
    async countPending(since) {
      const counts = new Map<string, number>();
      for (const label of pending(since).flatMap(({ labels }) => splitLabels(labels)))
        counts.set(label, (counts.get(label) ?? 0) + 1);
      return counts;
    },
    async putTurns(steps, entries) {
      for (const { before } of steps) if (before) remove(before.turn_id);
      for (const { after } of steps) if (after) add(after);
      if (!entries) return;
      deleteAskings(entries.withdrawn);
      const added = JSON.stringify(entries.askings);
      askings.push(...JSON.parse(added));
      askingCharacters += added.length;
      for (const more of entries.traffic) {
        const day = days.get(more.day) ?? noTraffic(more.day);
        for (const figure of TRAFFIC_FIGURES) day[figure] += more[figure];
        days.set(day.day, day);
      }
      keepWithinBounds();
      await addUsage(entries.usage);
    },
    async deleteExpired(time) {
      for (const row of rows.values()) if (row.updated_at < time) remove(row.id);
      askings = askings.filter(({ created_at }) => Date.parse(created_at) >= time);
      return false;
    },
    askings: async (filter, limit) =>
      copy(
        askings
          .filter((asking) => matches(asking, filter))
          .slice(-limit)
          .reverse(),
      ),
    thumbsOn: async (id) => copy(askings.filter(({ turn_id }) => turn_id === id)),
    async moveAskings(from, to, ids) {
      for (const asking of askings)
        if (asking.turn_id === from && (ids?.includes(asking.id) ?? true)) asking.turn_id = to;
    },
    deleteAskings: async (ids) => deleteAskings(ids),
    tidyCounts: async () => {},
    tracesOf: async (userId) => ({
      turns: [...rows.values()].filter(({ json }) => json.includes(JSON.stringify(userId))).flatMap(read),
      askings: copy(askings.filter(({ user_id }) => user_id === userId)),
    }),
    traffic: async (fromDay) => copy([...days.values()].filter(({ day }) => day >= fromDay)),
  };
}
