import { Engine } from "../../local/engine.js";
import { messageOf } from "../../support/agent-loop-error.js";
import { readEntries } from "./read-entries.js";
import { sendEntries } from "./send-entries.js";

interface ImportOptions {
  database: string;
  hosted?: boolean;
  encoding?: string;
}

export async function importMemories(
  file: string,
  { database, hosted, encoding }: ImportOptions,
): Promise<void> {
  const refuse = (error: unknown): never => {
    throw new Error(`${messageOf(error)}\nNothing was imported from ${file}.`);
  };
  const entries = await readEntries(file, encoding).catch(refuse);
  if (hosted) return sendEntries(entries);

  const engine = new Engine({ database });
  const counts = await engine.review
    .import(entries)
    .catch(refuse)
    .finally(() => engine.close());
  console.log(`${counts.added} added, ${counts.updated} updated, ${counts.unchanged} unchanged.`);
}
