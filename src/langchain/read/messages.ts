// Messages are read by shape: `instanceof` fails with two copies of core, and inputs may be plain objects.
import { isRecord } from "../../support/is-record.js";

const ROLES: Record<string, string> = { human: "user", ai: "assistant", developer: "system" };

export function roleOf(message: unknown): string | undefined {
  if (typeof message === "string") return "user";
  const role = isTuple(message) ? message[0] : isRecord(message) ? declaredRole(message) : undefined;
  return typeof role === "string" ? (ROLES[role] ?? role) : undefined;
}

/** The visible text: no reasoning, commentary, images or tool calls. */
export function textOf(message: unknown): string {
  const content = contentOf(message);
  if (!Array.isArray(content)) return typeof content === "string" ? content : "";
  const texts = content.flatMap((block: unknown) => {
    if (typeof block === "string") return block;
    if (!isRecord(block) || typeof block.text !== "string") return [];
    const phase = block.phase ?? (isRecord(block.extras) ? block.extras.phase : undefined);
    const isText = /^((input_|output_)?text|text_delta)$/.test(String(block.type));
    return isText && phase !== "commentary" && block.thought !== true ? block.text : [];
  });
  // A model's blocks are pieces of one text, split at citations. A user's are separate parts.
  return texts.join(roleOf(message) === "assistant" ? "" : "\n");
}

/** False for the user-role messages that no user wrote: summaries and tool results. */
export function isFromUser(message: unknown): boolean {
  if (roleOf(message) !== "user") return false;
  if (isRecord(message) && isRecord(message.additional_kwargs) && message.additional_kwargs.lc_source)
    return false;
  const content = contentOf(message);
  const isToolResult = (block: unknown): boolean => isRecord(block) && block.type === "tool_result";
  return !(Array.isArray(content) && content.length > 0 && content.every(isToolResult));
}

/** Not every provider takes an image in a tool's result, so tools may add user messages to carry theirs. */
export function isAskedAt(message: unknown, index: number, messages: unknown[]): boolean {
  let before = index;
  while (roleOf(messages[before]) === "user" && hasAttachment(messages[before])) before -= 1;
  return isFromUser(message) && roleOf(messages[before]) !== "tool";
}

function hasAttachment(message: unknown): boolean {
  const content = contentOf(message);
  return Array.isArray(content) && content.some((block) => isRecord(block) && typeof block.text !== "string");
}

export function isReadable(message: unknown): boolean {
  const role = roleOf(message);
  return role === "assistant" || (role !== undefined && contentOf(message) !== undefined);
}

/** What the user asked in a string, a message or a list of messages. Undefined for anything else. */
export function questionIn(value: unknown): string | undefined {
  if (typeof value === "number") return String(value);
  if (!Array.isArray(value) || isTuple(value))
    return contentOf(value) === undefined ? undefined : textOf(value);
  const message = value.findLast(isAskedAt);
  if (message !== undefined) return questionIn(message);
  // A list may also be the content blocks of one message.
  return (
    textOf({ content: value }) || (value.every((item) => contentOf(item) !== undefined) ? "" : undefined)
  );
}

export interface Asked {
  text: string;
  /** It came as the end of a conversation, so the answer belongs there too. */
  isMessage: boolean;
}

function declaredRole(message: Record<string, unknown>): unknown {
  if (typeof message.role === "string") return message.role;
  return message.type ?? (typeof message._getType === "function" ? message._getType() : undefined);
}

function contentOf(message: unknown): unknown {
  if (typeof message === "string") return message;
  if (isTuple(message)) return message[1];
  if (!isRecord(message)) return undefined;
  // The AI SDK's messages have `parts`, and in its version 4 a `content` as well, which may be empty.
  const { parts, content } = message;
  const isTyped = Array.isArray(parts) && parts.every((part) => isRecord(part) && "type" in part);
  return isTyped && !content ? parts : content;
}

function isTuple(value: unknown): value is [string, unknown] {
  if (!Array.isArray(value) || value.length !== 2 || typeof value[0] !== "string") return false;
  return /^(user|human|ai|assistant|system|developer|tool)$/.test(value[0]);
}
