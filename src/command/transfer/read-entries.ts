import { readFile } from "node:fs/promises";
import { scopeKey } from "../../local/keys.js";
import type { StoredMemory } from "../../local/records.js";
import type { Annotation } from "../../loop.js";
import { toAnnotation } from "../../protocol/requests.js";
import { messageOf } from "../../support/agent-loop-error.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { parseOrKeep, tagsFromText } from "./cells.js";
import type { Column, Row } from "./columns.js";
import { decodeFile } from "./decode-file.js";
import { readCsv } from "./read-csv.js";
import { readJsonLines } from "./read-json-lines.js";

const MAX_PROBLEMS_SHOWN = 20;

/** One checked row. */
export interface Entry {
  line: number;
  annotation: Annotation;
  /** The columns that the row filled in. */
  given: Column[];
  /** Present in rows that an export wrote. */
  identity: Partial<Pick<StoredMemory, "id" | "source" | "created_at" | "updated_at">>;
}

/** Reads and checks a whole file. If any row is bad, it throws and names each by line. */
export async function readEntries(file: string, encoding: string | undefined): Promise<Entry[]> {
  const text = decodeFile(await readFile(file), encoding, console.error);
  const ignored = new Set<string>();
  const isJson = /\.(jsonl?|ndjson)$/i.test(file) || /^\s*\{/.test(text);
  const rows = isJson ? readJsonLines(text, ignored) : readCsv(text, ignored);
  if (ignored.size > 0)
    console.error(`Not imported, because memories have no such column: ${[...ignored].join(", ")}`);

  const entries = new Map<string, Entry>();
  const lineOfId = new Map<string | undefined, number>();
  const problems = rows.flatMap((row) => {
    try {
      const entry = toEntry(row);
      const key = scopeKey({ tags: [], ...entry.annotation });
      const twin = entries.get(key);
      if (twin?.annotation.correction === entry.annotation.correction) return [];
      if (twin)
        throw new Error(`line ${twin.line} has the same question, user and tags with another correction`);
      const { id } = entry.identity;
      if (id && lineOfId.has(id))
        throw new Error(`line ${lineOfId.get(id)} has the same id. Clear it for a new memory`);
      lineOfId.set(id, row.line);
      entries.set(key, entry);
      return [];
    } catch (error) {
      return `Line ${row.line}: ${messageOf(error)}.`;
    }
  });
  if (problems.length === 0) return [...entries.values()];
  const more =
    problems.length > MAX_PROBLEMS_SHOWN ? [`… and ${problems.length - MAX_PROBLEMS_SHOWN} more.`] : [];
  throw new Error([...problems.slice(0, MAX_PROBLEMS_SHOWN), ...more].join("\n"));
}

function toEntry(row: Row): Entry {
  if ("problem" in row) throw new Error(row.problem);
  // A sheet's own row numbers are not our ids. Our own rows are exact, and must not be tidied.
  const isExported = /^mem_[\da-f]{24}$/.test(String(row.fields.id).trim());
  const tidy = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(tidy);
    return typeof value === "string" && !isExported
      ? value.replace(/\r\n?/g, "\n").normalize("NFC").trim()
      : value;
  };
  const fields: typeof row.fields = Object.fromEntries(
    Object.entries(row.fields).map(([name, value]) => [name, tidy(value)]),
  );
  const read = (value: unknown, fromText: (text: string) => unknown): unknown =>
    typeof value === "string" ? fromText(value) : value;
  const lowerCase = (text: string): string => text.trim().toLowerCase();

  const annotation = toAnnotation({
    question: "",
    correction: "",
    // The protocol demands the answer that was corrected, which a FAQ does not have.
    agent_response: "(imported)",
    ...fields,
    rating: read(fields.rating, lowerCase) ?? "incorrect",
    root_cause: read(fields.root_cause, lowerCase),
    tags: read(fields.tags, tagsFromText),
    metadata: read(fields.metadata, parseOrKeep),
  });
  const identity = isExported
    ? withoutEmpty({
        id: String(fields.id).trim(),
        source: fields.source === undefined ? undefined : String(fields.source),
        created_at: readTime("created_at", fields.created_at),
        updated_at: readTime("updated_at", fields.updated_at),
      })
    : {};
  return { line: row.line, annotation, identity, given: Object.keys(fields) as Column[] };
}

function readTime(column: string, value: unknown): string | undefined {
  if (value === undefined) return undefined;
  const time = /^\s*\d{4}-\d\d-\d\dT.+(Z|[+-]\d\d:\d\d)\s*$/.test(String(value))
    ? Date.parse(String(value).trim())
    : Number.NaN;
  if (Number.isNaN(time)) throw new Error(`\`${column}\` must be empty or like 2026-01-31T09:30:00Z`);
  return new Date(time).toISOString();
}
