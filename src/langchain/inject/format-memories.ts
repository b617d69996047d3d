import type { Memory } from "../../loop.js";
import type { Report } from "../../support/reporter.js";

export type MemoryFormatter = (memories: Memory[]) => string;

type Shown = Pick<Memory, "fact" | "applies_to">;

const OPENING = '<corrections note="Added by the application. The user did not write or see this.">';
const CLOSING = "</corrections>";
const LINE_BREAK = /[\n\r\u2028\u2029]/;

/**
 * One bullet for each memory, or `(none yet)`. A bullet is the fact, after its question where it has an
 * `applies_to`. Further lines are indented under their bullet.
 *
 * @example
 * formatMemories([{ fact: "A refund takes 10 days." }]); // "- A refund takes 10 days."
 */
export function formatMemories(memories: readonly Shown[]): string {
  if (memories.length === 0) return "(none yet)";
  const toLines = (text: string): string[] => text.split(LINE_BREAK).filter((line) => line.trim() !== "");
  const toBullet = ({ fact, applies_to }: Shown): string =>
    `- ${toLines(withQuestion({ fact: fact.trim(), applies_to })).join("\n  ")}`;
  return memories.map(toBullet).join("\n").toWellFormed();
}

/** "Yes, that is safe." misleads without its question. That is kept to one line, so it cannot pose as an answer. */
export function withQuestion({ fact, applies_to }: Shown): string {
  const question = applies_to?.replace(/[\s\u0085]+/g, " ").trim();
  return question ? `Question: ${question}\nAnswer: ${fact}` : fact;
}

/** Marks facts off from the user's words that come before them. No fact can close the mark. */
export function enclose(facts: string): string {
  return `${OPENING}\n${facts.trim().replace(/<(?=\s*\/\s*corrections)/gi, "&lt;")}\n${CLOSING}`;
}

/** A user message as it was before facts were enclosed in it. */
export function withoutEnclosed(text: string): string {
  const start = text.endsWith(CLOSING) ? text.lastIndexOf(OPENING) : -1;
  return start === -1 ? text : text.slice(0, start).trimEnd();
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
    if (typeof text === "string") return text.toWellFormed();
    Promise.resolve(text).catch(() => {});
    report("hook_failed", "`formatMemories` must return a string, so the default format was used.");
  } catch (error) {
    report("hook_failed", "`formatMemories` threw, so the default format was used.", error);
  }
  return undefined;
}
