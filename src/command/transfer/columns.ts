import type { MemoryInFull } from "../../local/review/lookup.js";

/** The columns of an export, which are all that an import reads. Programs rely on their order: add at the end. */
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
  "applies_to",
  "follows",
  "wordings",
  "expires_at",
  "uses",
  "complaints",
  "last_used_at",
  "askers",
  "written_at",
] as const;

export type Column = (typeof COLUMNS)[number];

/** An empty cell is null. A column that the file does not have is missing. */
export type Fields = Partial<Record<Column, unknown>>;

/** One record of a file, or why it could not be read. `place` is such as "Line 3". */
export type Row = { place: string; fields: Fields } | { place: string; problem: string };

export type Rows = Iterable<Row> | AsyncIterable<Row>;

/** A sheet's own row numbers are not our ids. */
export const isOurId = (id: unknown): boolean =>
  typeof id === "string" && /^mem_[\da-f]{24}$/.test(id.trim());

/** Written out in JSON, since an import leaves alone what a row does not mention. */
const WHEN_MISSING = { applies_to: null, follows: [], wordings: [], expires_at: null };

export function toFields({ fact, ...memory }: MemoryInFull): Fields {
  const fields = { ...WHEN_MISSING, ...memory, correction: fact };
  return Object.fromEntries(COLUMNS.map((column) => [column, fields[column]]));
}
