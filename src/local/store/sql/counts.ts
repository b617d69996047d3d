// Running counts by day, written with the turns that they count. Counting rows would grow with the queue.
import { digest } from "../keys.js";
import type { StoredTurn, Traffic } from "../records.js";
import { ANY, labelsOf, splitLabels } from "../turn-columns.js";
import type { TurnStep } from "../turn-tables.js";
import { dayOf, noTraffic, TRAFFIC_FIGURES } from "../usage.js";
import type { Query, Sql } from "./database.js";
import { insert } from "./statements.js";

/** Pending turns count under each of their labels, on the day of their last logging. */
type Kind = "pending" | "traffic";

type Count = { id: string; kind: Kind; day: string; name: string; total: number };

export function countStatements(steps: TurnStep[], traffic: Traffic[] = []): Sql[] {
  const counts = new Map<string, Count>();
  function add(kind: Kind, day: string, name: string, amount: number): void {
    const key = kind + day + name;
    const count = counts.get(key) ?? { id: digest(key), kind, day, name, total: 0 };
    count.total += amount;
    counts.set(key, count);
  }
  function addTurn(turn: StoredTurn | undefined, amount: number): void {
    if (turn?.status !== "pending") return;
    for (const label of [ANY, ...labelsOf(turn)]) add("pending", turn.updated_at.slice(0, 10), label, amount);
  }
  for (const { before, after } of steps) {
    addTurn(before, -1);
    addTurn(after, 1);
  }
  for (const figures of traffic)
    for (const name of TRAFFIC_FIGURES) add("traffic", figures.day, name, figures[name]);
  // Every writer takes the rows in one order, so that two cannot deadlock.
  const rows = [...counts.values()].filter(({ total }) => total !== 0).sort((a, b) => (a.id < b.id ? -1 : 1));
  return insert(
    "counts",
    rows,
    "ON CONFLICT (id) DO UPDATE SET total = agentloop_counts.total + excluded.total",
  );
}

export const DELETE_EMPTY_COUNTS: Sql = ["DELETE FROM agentloop_counts WHERE total = 0"];

/** Each turn may bring tags of its own. Signals come first, then the commonest tags. */
const MAX_LABELS = 2_000;

export async function countPending(query: Query, since: number): Promise<Map<string, number>> {
  const day = dayOf(since);
  // The second part takes off the turns of that day that have expired and are not yet deleted.
  const rows = await query<{ name: string | null; labels: string | null; total: unknown }>(
    `SELECT * FROM (SELECT name, NULL AS labels, SUM(total) AS total FROM agentloop_counts
      WHERE kind = 'pending' AND day >= ? GROUP BY name
      ORDER BY name = '' DESC, name LIKE '_["tag"%', SUM(total) DESC, name LIMIT ${MAX_LABELS}) AS commonest
    UNION ALL SELECT NULL, labels, -COUNT(*) FROM agentloop_turns
      WHERE updated_at >= ? AND updated_at < ? AND question_key IS NOT NULL GROUP BY labels`,
    day,
    Date.parse(day),
    since,
  );
  const counts = new Map<string, number>();
  for (const { name, labels, total } of rows) {
    for (const label of name === null ? splitLabels(labels ?? "") : [name])
      counts.set(label, (counts.get(label) ?? 0) + Number(total));
  }
  return new Map([...counts].filter(([, total]) => total > 0));
}

export async function readTraffic(query: Query, fromDay: string): Promise<Traffic[]> {
  const rows = await query<{ day: string; name: (typeof TRAFFIC_FIGURES)[number]; total: unknown }>(
    "SELECT day, name, total FROM agentloop_counts WHERE kind = 'traffic' AND day >= ? ORDER BY day",
    fromDay,
  );
  const days = new Map<string, Traffic>();
  for (const { day, name, total } of rows)
    days.set(day, { ...(days.get(day) ?? noTraffic(day)), [name]: Number(total) });
  return [...days.values()];
}
