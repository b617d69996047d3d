import type { StoredMemory } from "../../local/records.js";
import type { Annotation } from "../../loop.js";
import { withoutEmpty } from "../../support/without-empty.js";
import { readEntries } from "./read-entries.js";

/** The flags `--encoding` and `--columns`, as they were typed. */
export interface ReadOptions {
  encoding?: string;
  columns?: string;
}

export type FileCorrection = Pick<Annotation, "question" | "correction"> &
  Partial<
    Pick<
      StoredMemory,
      "agent_response" | "applies_to" | "follows" | "wordings" | "expires_at" | "user_id" | "tags" | "id"
    >
  >;

/** The corrections in any file that `import` reads. If a row is bad, it throws and names each by line. */
export async function readCorrections(file: string, options: ReadOptions = {}): Promise<FileCorrection[]> {
  return (await readEntries(file, options.encoding)).map(({ annotation, identity, given }) => {
    const { question, correction, user_id, tags } = annotation;
    const agent_response = given.includes("agent_response") ? annotation.agent_response : undefined;
    const applies_to = identity.id ? undefined : question;
    return {
      question,
      correction,
      ...withoutEmpty({ agent_response, applies_to, user_id, tags, id: identity.id }),
    };
  });
}
