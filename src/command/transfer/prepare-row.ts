// Checks one row, and makes the memory that it stands for.
import { z } from "zod/v4";
import type { PreparedRow } from "../../local/review/import-plan.js";
import { appliesToSchema, timeSchema, wordingsSchema } from "../../local/review/inputs.js";
import { toMemory } from "../../local/review/memories.js";
import { withWordings } from "../../local/review/wordings.js";
import { scopeKey } from "../../local/store/keys.js";
import type { MemoryRecord } from "../../local/store/records.js";
import { toAnnotation } from "../../protocol/requests.js";
import { tagsSchema } from "../../protocol/schemas.js";
import { isRecord } from "../../support/is-record.js";
import { parseInput } from "../../support/parse.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { parseOrKeep, questionsFromText, tagsFromText } from "./cells.js";
import { type Column, type Fields, isOurId } from "./columns.js";
import { toIsoTime } from "./times.js";

const COUNT = "must be a whole number, 0 or more";

/** A memory cannot be without these, so an empty cell leaves them as they are. */
const NEEDED: Column[] = ["question", "correction", "agent_response", "rating"];
const CLEARABLE: Column[] = [
  "tags",
  "user_id",
  "root_cause",
  "reviewer",
  "metadata",
  "applies_to",
  "follows",
  "wordings",
  "expires_at",
];

const lowerCase = (text: string): string => text.trim().toLowerCase();

const FROM_TEXT: Partial<Record<Column, (text: string) => unknown>> = {
  rating: lowerCase,
  root_cause: lowerCase,
  tags: tagsFromText,
  follows: questionsFromText,
  wordings: questionsFromText,
  metadata: parseOrKeep,
  askers: parseOrKeep,
  uses: Number,
  complaints: Number,
  created_at: toIsoTime,
  updated_at: toIsoTime,
  written_at: toIsoTime,
  expires_at: toIsoTime,
  last_used_at: toIsoTime,
};

const reviewSchema = z.object({
  applies_to: appliesToSchema,
  follows: tagsSchema().optional(),
  wordings: wordingsSchema.optional(),
  expires_at: timeSchema.optional(),
});

const bookkeepingSchema = z.object({
  source: z.coerce.string().optional(),
  created_at: timeSchema.optional(),
  updated_at: timeSchema.optional(),
  written_at: timeSchema.optional(),
  askers: z.record(z.string(), z.string("must be a user's id"), "must be as the export wrote it").optional(),
  uses: z.int(COUNT).min(0, COUNT).default(0),
  complaints: z.int(COUNT).min(0, COUNT).default(0),
  last_used_at: timeSchema.optional(),
});

const among =
  (...values: string[]) =>
  (cell: unknown): boolean =>
    values.includes(lowerCase(String(cell)));
const isText = (cell: unknown): boolean => typeof cell === "string";

/** Whether a cell is meant as ours. A user or an expiry is never in doubt: without it, a fact would reach too far. */
const IS_MEANT: Partial<Record<Column, (cell: unknown) => boolean>> = {
  rating: among("incorrect", "partial", "correct"),
  root_cause: among("context", "prompt", "model", "tool"),
  metadata: (cell) => isRecord(cell) || /^\s*\{\s*["}]/.test(String(cell)),
  reviewer: isText,
  agent_response: isText,
  applies_to: isText,
  tags: (cell) => ![cell].flat().some(isRecord),
  follows: (cell) => [cell].flat().every(isText),
};

/** Takes out the cells of another tool's columns that only share a name with ours, and names those columns. */
export function dropForeign(fields: Fields): Column[] {
  if (isOurId(fields.id)) return [];
  const foreign = (Object.keys(IS_MEANT) as Column[]).filter(
    (column) => fields[column] != null && !IS_MEANT[column]?.(fields[column]),
  );
  for (const column of foreign) delete fields[column];
  return foreign;
}

export function prepareRow(place: string, fields: Fields): PreparedRow {
  const id = String(fields.id).trim();
  // Our own rows are exact, and must not be tidied.
  const isOurs = isOurId(id);
  const values = valuesOf(fields, isOurs);
  const written = toMemory(
    toAnnotation({
      question: "",
      correction: "",
      // The protocol demands the answer that was corrected, which a FAQ does not have.
      agent_response: "(imported)",
      rating: "incorrect",
      ...values,
    }),
  );
  Object.assign(written, withoutEmpty(parseInput(reviewSchema, values)));
  const given = givenIn(fields, isOurs);
  if (!isOurs) {
    written.applies_to ??= written.question;
    return { place, given, origin: "sheet", ...finished(written) };
  }
  const { uses, complaints, last_used_at, ...kept } = parseInput(bookkeepingSchema, values);
  return {
    place,
    given,
    origin: kept.source || kept.created_at || kept.updated_at ? "export" : "edited",
    usage: uses + complaints > 0 ? { uses, complaints, last_used_at } : undefined,
    ...finished({ ...written, id, ...withoutEmpty(kept) }),
  };
}

function finished(memory: MemoryRecord): Pick<PreparedRow, "memory" | "scope"> {
  const { wordings, askers } = memory;
  return {
    memory: wordings || askers ? withWordings(memory, wordings ?? []) : memory,
    scope: scopeKey(memory),
  };
}

function valuesOf(fields: Fields, isExact: boolean): Fields {
  const values: Fields = {};
  for (const [column, cell] of Object.entries(fields) as Array<[Column, unknown]>) {
    if (cell === null) continue;
    const value = isExact ? cell : tidy(cell);
    const read = FROM_TEXT[column];
    values[column] = read && typeof value === "string" ? read(value) : value;
  }
  return values;
}

function givenIn(fields: Fields, isOurs: boolean): PreparedRow["given"] {
  const isGiven = (column: Column): boolean => {
    // In a sheet, an empty `applies_to` stands for the question.
    const canBeCleared = CLEARABLE.includes(column) && (isOurs || column !== "applies_to");
    return canBeCleared ? column in fields : fields[column] != null;
  };
  const columns = [...NEEDED, ...CLEARABLE].filter(isGiven);
  return columns.map((column) => (column === "correction" ? "fact" : column)) as PreparedRow["given"];
}

function tidy(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(tidy);
  return typeof value === "string" ? value.replace(/\r\n?/g, "\n").normalize("NFC").trim() : value;
}
