// When a memory was taught what. Its `updated_at` does not say, since every change moves that.
import { questionKey } from "./keys.js";
import type { MemoryRecord } from "./records.js";

const keyOf = (wording: string): string => questionKey(wording).slice(0, 16);

/** When its fact was written. */
export const writtenAt = (memory: MemoryRecord): string => memory.written_at ?? memory.updated_at;

/** When a reviewer last said that its fact answers this question or wording. */
export const taughtAt = (memory: MemoryRecord, wording: string): string =>
  memory.taught_at?.[keyOf(wording)] ?? writtenAt(memory);

const wordingsOf = ({ follows = [], question, wordings = [] }: MemoryRecord): string[] => [
  [...follows, question].join("\n"),
  ...wordings,
];

/** `after` as a change to `before`, made now. Its new wordings count as taught, and so do those `repeated`. */
export function changedNow(before: MemoryRecord, after: MemoryRecord, repeated: string[] = []): MemoryRecord {
  const now = new Date().toISOString();
  const { written_at: _, taught_at: __, ...memory } = { ...after, updated_at: now };
  if (after.fact !== before.fact) return memory;

  const [known, fresh] = [new Set(wordingsOf(before).map(keyOf)), new Set(repeated.map(keyOf))];
  const times = wordingsOf(after)
    .map(keyOf)
    .map((key) => [key, known.has(key) && !fresh.has(key) ? before.taught_at?.[key] : now])
    .filter(([, time]) => time);
  return {
    ...memory,
    written_at: writtenAt(before),
    ...(times.length > 0 && { taught_at: Object.fromEntries(times) }),
  };
}
