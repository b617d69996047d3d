import type { PreparedRow } from "../../local/review/import-plan.js";
import type { StoredMemory } from "../../local/store/records.js";
import type { Annotation } from "../../loop.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { type ReadOptions, readFile } from "./read-file.js";

export type { ReadOptions };

export type FileCorrection = Pick<Annotation, "question" | "correction"> &
  Partial<
    Pick<
      StoredMemory,
      "agent_response" | "applies_to" | "follows" | "wordings" | "expires_at" | "user_id" | "tags" | "id"
    >
  >;

/** The corrections in any file that `import` reads. If a row is bad, it throws and names each by its place. */
export async function readCorrections(file: string, options: ReadOptions = {}): Promise<FileCorrection[]> {
  const corrections: FileCorrection[] = [];
  for await (const row of readFile(file, options)) corrections.push(toCorrection(row));
  return corrections;
}

function toCorrection({ memory, given, origin }: PreparedRow): FileCorrection {
  const { question, fact, applies_to, follows, wordings, expires_at, user_id, tags } = memory;
  const agent_response = given.includes("agent_response") ? memory.agent_response : undefined;
  const id = origin === "sheet" ? undefined : memory.id;
  const optional = { agent_response, applies_to, follows, wordings, expires_at, user_id, tags, id };
  return { question, correction: fact, ...withoutEmpty(optional) };
}
