// What an erasure leaves of a user's words, since they are someone else's too.
import { eachInSlices } from "../../../support/slices.js";
import { fold } from "../../../support/text/fold.js";
import { readAllFrom } from "../../catalogue/feed.js";
import type { MemoryRecord } from "../../store/records.js";
import type { Tables } from "../../store/store.js";
import { askersOf } from "../wordings.js";

export interface Kept {
  /** Missing for a mark. */
  memory_id?: string;
  /** Such as `fact` or `wordings`. `history` is an earlier version of the memory, and `mark` a marked question. */
  field: string;
  reason: string;
}

const REASONS = {
  asked: "another user asked the same",
  written: "a reviewer, an import or an anonymous user wrote it",
};

const FIELDS = [
  "question",
  "follows",
  "applies_to",
  "wordings",
  "agent_response",
  "fact",
  "tags",
  "metadata",
] as const;

/** A shorter text, or id, stands inside others by chance, so it counts only as a whole field. */
const TELLING = { text: 12, id: 3 };

const plain = (text: string): string =>
  ` ${
    fold(text)
      .match(/[\p{L}\p{M}\p{N}]+/gu)
      ?.join(" ") ?? text
  } `;

/** Searches all that is left of the memories, their history and the marks. */
export async function findKept(tables: Tables, user: string, said: string[]): Promise<Kept[]> {
  const whole = new Set([user, ...said].map(plain));
  const telling = [...new Set(said.filter(({ length }) => length >= TELLING.text).map(plain))];
  if (user.length >= TELLING.id) telling.push(plain(user));
  function isTheirs(text: string): boolean {
    const words = plain(text);
    return whole.has(words) || telling.some((part) => words.includes(part));
  }

  const kept: Kept[] = [];
  const named = new Set<string>();
  function search(memory: MemoryRecord, place?: string): void {
    if (place && named.has(memory.id)) return;
    for (const field of FIELDS) {
      const texts =
        field === "metadata" ? [JSON.stringify(memory.metadata ?? "")] : [memory[field] ?? []].flat();
      const text = texts.find(isTheirs);
      if (text === undefined) continue;
      const reason = askersOf(memory).some(([asked]) => asked === text) ? REASONS.asked : REASONS.written;
      kept.push({ memory_id: memory.id, field: place ?? field, reason });
      named.add(memory.id);
      if (place) return;
    }
  }
  await eachInSlices(await readAllFrom(tables, "memories"), (memory) => search(memory));
  for await (const changes of tables.allChanges()) {
    const versions = changes.flatMap(({ before, after }) => [before ?? [], after ?? []].flat());
    await eachInSlices(versions, (version) => search(version, "history"));
  }
  await eachInSlices(await readAllFrom(tables, "marks"), ({ text }) => {
    if (isTheirs(text)) kept.push({ field: "mark", reason: REASONS.asked });
  });
  return kept;
}
