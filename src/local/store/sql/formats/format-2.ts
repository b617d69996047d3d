// Released, so it never changes. It brought askings, running counts, marks and usage.
import { randomUUID } from "node:crypto";
import type { Query, Value } from "../database.js";
import { digest, insertRows, pagesOf, questionKey, type Step } from "./step.js";

export const FORMAT_2: Step[] = [
  "DROP INDEX agentloop_turns_by_rank",
  "ALTER TABLE agentloop_turns ADD COLUMN approval_key TEXT",
  `CREATE TABLE agentloop_askings (
      id TEXT PRIMARY KEY, turn_id TEXT NOT NULL, vote_key TEXT NOT NULL, session_key TEXT,
      updated_at BIGINT NOT NULL, data TEXT NOT NULL)`,
  `CREATE TABLE agentloop_counts (
      id TEXT PRIMARY KEY, kind TEXT NOT NULL, day TEXT NOT NULL, name TEXT NOT NULL, total BIGINT NOT NULL)`,
  "CREATE TABLE agentloop_marks (id TEXT PRIMARY KEY, revision BIGINT NOT NULL UNIQUE, data TEXT)",
  `CREATE TABLE agentloop_usage (
      id TEXT PRIMARY KEY, uses BIGINT NOT NULL DEFAULT 0, complaints BIGINT NOT NULL DEFAULT 0,
      last_used_at TEXT, last_check TEXT)`,
  enterTurns,
  `CREATE INDEX agentloop_turns_by_rank ON agentloop_turns (strength DESC, repeats DESC, id, updated_at)
      WHERE question_key IS NOT NULL`,
  "CREATE INDEX agentloop_turns_by_approval ON agentloop_turns (approval_key) WHERE approval_key IS NOT NULL",
  "CREATE INDEX agentloop_askings_by_turn ON agentloop_askings (turn_id, id)",
  "CREATE INDEX agentloop_askings_by_vote ON agentloop_askings (vote_key, id)",
  "CREATE INDEX agentloop_askings_by_session ON agentloop_askings (session_key, id) WHERE session_key IS NOT NULL",
  "CREATE INDEX agentloop_askings_by_age ON agentloop_askings (updated_at)",
];

interface OldTurn {
  turn_id: string;
  status: string;
  question: string;
  agent_response: string;
  user_id?: string;
  session_id?: string;
  signals: Record<string, unknown>;
  tags: string[];
  metadata: { follows?: unknown; memory_ids?: unknown; run_id?: unknown };
  created_at: string;
  updated_at: string;
}

type TurnRow = { strength: number; labels: string; data: string };

/** Counts the turns of format 1, enters them in their conversations, and renews the columns that differ. */
async function enterTurns(query: Query): Promise<void> {
  const counts = new Map<string, [day: string, label: string, total: number]>();
  let time = Date.now() * 1000;
  for await (const rows of pagesOf<TurnRow>(query, "agentloop_turns")) {
    const askings: Value[][] = [];
    for (const row of rows) {
      const turn: OldTurn = JSON.parse(row.data);
      await renewColumns(query, turn);
      if (turn.session_id) askings.push(toAskingRow(turn, ++time));
      if (turn.status !== "pending") continue;
      const day = turn.updated_at.slice(0, 10);
      for (const label of new Set(["", ...(row.labels.match(/\n[^\n]+\n/g) ?? [])]))
        counts.set(day + label, [day, label, (counts.get(day + label)?.[2] ?? 0) + 1]);
    }
    await insertRows(
      query,
      "agentloop_askings (id, turn_id, vote_key, session_key, updated_at, data)",
      askings,
    );
  }
  const totals = [...counts].map(([key, count]) => [digest(`pending${key}`), "pending", ...count]);
  await insertRows(query, "agentloop_counts (id, kind, day, name, total)", totals);
}

async function renewColumns(query: Query, turn: OldTurn): Promise<void> {
  const update = (assignment: string, ...values: Value[]): Promise<unknown> =>
    query(`UPDATE agentloop_turns SET ${assignment} WHERE id = ?`, ...values, turn.turn_id);
  const follows = [turn.metadata.follows]
    .flat()
    .filter((text): text is string => typeof text === "string" && text.trim() !== "")
    .slice(-5)
    .map((text) => shorten(text, 1_000));
  const keys = [...follows, turn.question].map(questionKey);
  const key = follows.length > 0 ? digest(keys) : (keys[0] as string);
  if (turn.status === "approved") await update("approval_key = ?", digest(key, turn.agent_response.trim()));
  if (turn.signals.thumbs_down && memoryIdsOf(turn)?.length) await update("strength = strength + 1000");
  if (follows.length === 0) return;
  const words = `\n${follows.join("\n")}`
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]|\p{Cf}|\0/gu, "")
    .normalize("NFC")
    .toLowerCase();
  await update("question_key = ?, words = words || ?", turn.status === "pending" ? key : null, words);
}

function toAskingRow(turn: OldTurn, microseconds: number): Value[] {
  const { turn_id, user_id, session_id, signals, tags, created_at, metadata } = turn;
  const asking = {
    id: `ask_${microseconds.toString(16).padStart(14, "0")}${randomUUID().slice(-10)}`,
    vote_key: digest(questionKey(turn.question), turn.agent_response.slice(0, 200)),
    agent_response: shorten(turn.agent_response, 2_000),
    user_id,
    session_id,
    signals,
    memory_ids: memoryIdsOf(turn),
    run_id: typeof metadata.run_id === "string" ? metadata.run_id : undefined,
    tags,
    created_at,
  };
  const time = Date.parse(created_at);
  return [asking.id, turn_id, asking.vote_key, digest(session_id), time, JSON.stringify(asking)];
}

function memoryIdsOf({ metadata: { memory_ids } }: OldTurn): string[] | undefined {
  if (!Array.isArray(memory_ids)) return undefined;
  return [...new Set(memory_ids.filter((id) => typeof id === "string" && /^\w{1,100}$/.test(id)))].slice(
    0,
    30,
  );
}

function shorten(text: string, limit: number): string {
  if (text.length <= limit) return text.toWellFormed();
  const gap = ` [… shortened from ${text.length} characters …] `;
  const half = (limit - gap.length) / 2;
  const head = text.slice(0, Math.ceil(half)).replace(/[\ud800-\udbff]$/, "");
  return (head + gap + text.slice(-Math.floor(half)).replace(/^[\udc00-\udfff]/, "")).toWellFormed();
}
