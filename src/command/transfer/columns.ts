import type { StoredMemory } from "../../local/records.js";

/** The columns of an export, which are all that an import reads. */
export const COLUMNS = [
  "question",
  "correction",
  "tags",
  "user_id",
  "agent_response",
  "rating",
  "root_cause",
  "reviewer",
  "metadata",
  "id",
  "source",
  "created_at",
  "updated_at",
] as const;

export type Column = (typeof COLUMNS)[number];

/** One record of a file, or why it could not be read. */
export type Row =
  { line: number; fields: Partial<Record<Column, unknown>> } | { line: number; problem: string };

const OTHER_NAMES: Partial<Record<Column, string[]>> = {
  question: ["questions", "q", "query", "pergunta"],
  correction: ["fact", "answer", "answers", "a", "resposta"],
  tags: ["tag"],
  user_id: ["user"],
};

const simplify = (name: string): string => name.toLowerCase().replace(/[^\p{L}\d]/gu, "");

/** The column that each heading stands for. A column's own name wins over its other names. */
export function columnsOf(headings: string[]): Array<Column | undefined> {
  const given = headings.map(simplify);
  const chosen = COLUMNS.map((column) =>
    [simplify(column), ...(OTHER_NAMES[column] ?? [])].find((name) => given.includes(name)),
  );
  return given.map((name) => COLUMNS[chosen.indexOf(name)]);
}

export function toFields({ fact, ...memory }: StoredMemory): Partial<Record<Column, unknown>> {
  const fields = { ...memory, correction: fact };
  return Object.fromEntries(COLUMNS.map((column) => [column, fields[column]]));
}
