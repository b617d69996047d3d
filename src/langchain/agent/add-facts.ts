import type { BaseMessage, SystemMessage } from "@langchain/core/messages";
import { enclose } from "../inject/format-memories.js";
import { isFromUser, roleOf } from "../read/messages.js";
import { keepingMarkersBefore, usesMarkers } from "./cache-markers.js";
import { type Block, blocksOf, withContent } from "./message-content.js";

export type Placement = "system" | "message";

interface Request {
  model: unknown;
  systemMessage: SystemMessage;
  messages: BaseMessage[];
}

interface Facts {
  text: string;
  placement: Placement;
  questionId: string | undefined;
}

/** A copy of the request with the facts in it. The saved messages stay as they are. */
export function addFacts<Given extends Request>(
  request: Given,
  { text, placement, questionId }: Facts,
): Given {
  const { model, systemMessage, messages } = request;
  const questionAt = placement === "message" ? indexOfQuestion(messages, questionId) : -1;
  // Anthropic refuses a second system message.
  const hasOwnSystem = systemMessage.text === "" && roleOf(messages[0]) === "system";
  const index = questionAt === -1 && hasOwnSystem ? 0 : questionAt;

  const holder = messages[index] ?? systemMessage;
  const facts = (holder.content.length === 0 ? "" : "\n\n") + (questionAt === -1 ? text : enclose(text));
  const extended = withContent(holder, append(holder, facts, usesMarkers(model)));
  return {
    ...request,
    model: keepingMarkersBefore(facts, model),
    ...(index === -1 ? { systemMessage: extended } : { messages: messages.with(index, extended) }),
  };
}

/** Other middleware may have added user messages after the question, or put a summary in its place. */
function indexOfQuestion(messages: BaseMessage[], questionId: string | undefined): number {
  const tests = [
    ({ id }: BaseMessage): boolean => id !== undefined && id === questionId,
    isFromUser,
    (message: BaseMessage): boolean => roleOf(message) === "user" && typeof message.content === "string",
  ];
  return tests.map((test) => messages.findLastIndex(test)).find((index) => index !== -1) ?? -1;
}

/** Ollama makes a message of each block, so the facts get their own only where a cache marker may precede them. */
function append(message: BaseMessage, text: string, isCachedByMarker: boolean): string | Block[] {
  const blocks = blocksOf(message);
  const last = blocks.at(-1);
  const isPlainText = last?.type === "text" && Object.keys(last).length === 2;
  if (!isCachedByMarker && typeof message.content === "string") return message.content + text;
  if (!isCachedByMarker && isPlainText) return blocks.with(-1, { type: "text", text: last.text + text });
  return [...blocks, { type: "text", text }];
}
