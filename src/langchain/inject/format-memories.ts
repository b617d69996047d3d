import type { Memory } from "../../loop.js";
import type { Report } from "../../support/reporter.js";

export type MemoryFormatter = (memories: Memory[]) => string;

/** One `- fact` bullet for each memory, or `(none yet)`. Further lines of a fact are indented under its bullet. */
export function formatMemories(memories: ReadonlyArray<Pick<Memory, "fact">>): string {
  if (memories.length === 0) return "(none yet)";
  const toLines = (fact: string): string[] =>
    fact.split(/[\n\r\u2028\u2029]/).filter((line) => line.trim() !== "");
  return memories.map(({ fact }) => `- ${toLines(fact.trim()).join("\n  ")}`).join("\n");
}

/** Undefined when the user gave no formatter, or it failed. */
export function formatWith(
  formatter: MemoryFormatter | undefined,
  memories: Memory[],
  report: Report,
): string | undefined {
  if (!formatter) return undefined;
  try {
    const text: unknown = formatter([...memories]);
    if (typeof text === "string") return text;
    Promise.resolve(text).catch(() => {});
    report("hook_failed", "`formatMemories` must return a string, so the default format was used.");
  } catch (error) {
    report("hook_failed", "`formatMemories` threw, so the default format was used.", error);
  }
  return undefined;
}
