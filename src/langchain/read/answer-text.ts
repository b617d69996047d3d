import { type Fields, fieldsOf, recordsIn } from "./fields.js";
import { roleOf, textOf } from "./messages.js";
import type { Details } from "./providers.js";

/**
 * Open models reason in tags before they answer, whoever hosts them, and may be cut off in there.
 * An unclosed tag before a space is only being talked about. Core's blocks would also cut a tag out of the answer.
 */
const LEADING_THOUGHTS = /^\s*<think>(?:[\s\S]*?<\/think>\s*|(?! )[\s\S]*)/;

/** What a reply says to the user, without the model's reasoning and commentary. */
export function answerText(message: unknown, details: Details): string {
  const text = withoutCommentary(details("output")) ?? textOf(inStandardBlocks(message));
  return text.replace(LEADING_THOUGHTS, "");
}

/** From version 1 on, core translates a provider's own blocks, some of which hold text: Bedrock's citations do. */
function inStandardBlocks(message: unknown): unknown {
  const fields = fieldsOf(message);
  if (recordsIn(fields.content).every(isUnderstood) || roleOf(message) !== "assistant") return message;
  const content = fields.contentBlocks;
  return Array.isArray(content) ? { role: "assistant", content } : message;
}

/** Translating these would gain nothing, and can lose the marks that tell reasoning from text. */
function isUnderstood({ type, text }: Fields): boolean {
  return typeof text === "string" || type === "reasoning" || type === "thinking";
}

/** Streaming merges the Responses API's commentary into the answer's block. Its own items keep them apart. */
function withoutCommentary(output: unknown): string | undefined {
  const items = recordsIn(output).filter(({ type }) => type === "message");
  const answers = items.filter(({ phase }) => phase !== "commentary");
  if (answers.length === items.length) return undefined;
  return answers.map((item) => textOf({ ...item, role: "assistant" })).join("");
}
