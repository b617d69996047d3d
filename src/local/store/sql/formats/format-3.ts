// It brought votes by id, the time of a memory's fact, and stamps on revisions.
import { randomUUID } from "node:crypto";
import type { Query } from "../database.js";
import { pagesOf, questionKey, type Step } from "./step.js";

export const FORMAT_3: Step[] = [
  // An older dump that is restored over this format leaves the table standing.
  "DROP TABLE IF EXISTS agentloop_stamps",
  `CREATE TABLE agentloop_stamps (
    kind TEXT NOT NULL, revision BIGINT NOT NULL, stamp TEXT NOT NULL, PRIMARY KEY (kind, revision))`,
  stampHeads,
  "DROP INDEX agentloop_askings_by_vote",
  "ALTER TABLE agentloop_askings ADD COLUMN question_key TEXT",
  "ALTER TABLE agentloop_askings ADD COLUMN answer_key TEXT",
  enterQuestions,
  "CREATE INDEX agentloop_askings_by_question ON agentloop_askings (question_key, id)",
  "CREATE INDEX agentloop_askings_by_answer ON agentloop_askings (answer_key, id) WHERE answer_key IS NOT NULL",
  enterFactTimes,
];

/** Without a stamp, a server could not tell this database from an older backup that has as many revisions. */
async function stampHeads(query: Query): Promise<void> {
  for (const kind of ["memories", "marks"])
    await query(
      `INSERT INTO agentloop_stamps SELECT '${kind}', revision, ? FROM agentloop_${kind} ORDER BY revision DESC LIMIT 1`,
      randomUUID(),
    );
}

async function enterQuestions(query: Query): Promise<void> {
  for await (const turns of pagesOf<{ data: string }>(query, "agentloop_turns")) {
    await query(
      `UPDATE agentloop_askings SET question_key = CASE turn_id ${"WHEN ? THEN ? ".repeat(turns.length)} END
        WHERE turn_id IN (${turns.map(() => "?")})`,
      ...turns.flatMap(({ id, data }) => [id, questionKey(JSON.parse(data).question)]),
      ...turns.map(({ id }) => id),
    );
  }
}

interface OldMemory {
  question: string;
  fact: string;
  updated_at: string;
  follows?: string[];
  wordings?: string[];
}

interface OldChange {
  action: string;
  before?: OldMemory;
  after?: OldMemory;
  undone_at?: string;
}

/** Reads from the history when each fact was written. Wordings keep the later time, so no lifted mark comes back. */
async function enterFactTimes(query: Query): Promise<void> {
  const touched = await query<{ id: string }>(
    `SELECT DISTINCT memory_id AS id FROM agentloop_changes
      WHERE memory_id IS NOT NULL AND data LIKE '%"before":%'`,
  );
  for (const { id } of touched) {
    const [row] = await query<{ data: string | null }>(
      "SELECT data FROM agentloop_memories WHERE id = ?",
      id,
    );
    if (!row?.data) continue;
    const memory: OldMemory = JSON.parse(row.data);
    const written_at = await factTime(query, id);
    if (!written_at || written_at === memory.updated_at) continue;
    const { follows = [], question, wordings = [], updated_at } = memory;
    const keys = [[...follows, question].join("\n"), ...wordings].map((text) =>
      questionKey(text).slice(0, 16),
    );
    const taught_at = Object.fromEntries(keys.map((key) => [key, updated_at]));
    const data = JSON.stringify({ ...memory, written_at, taught_at });
    await query("UPDATE agentloop_memories SET data = ? WHERE id = ?", data, id);
  }
}

async function factTime(query: Query, id: string): Promise<string | undefined> {
  const sql = "SELECT data FROM agentloop_changes WHERE memory_id = ? ORDER BY sequence DESC";
  let time: string | undefined;
  for (const { data } of await query<{ data: string }>(sql, id)) {
    const { action, before, after, undone_at }: OldChange = JSON.parse(data);
    if (undone_at) continue;
    if (before?.fact !== after?.fact || action === "corrected" || action === "annotated")
      return after?.updated_at;
    time = before?.updated_at;
  }
  return time;
}
