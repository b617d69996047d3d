import { type BaseMessage, HumanMessage, type MessageContent, SystemMessage } from "@langchain/core/messages";
import { roleOf } from "../read/messages.js";

export type Block = Record<string, unknown>;

export function blocksOf({ content }: BaseMessage): Block[] {
  if (typeof content !== "string") return content;
  return content === "" ? [] : [{ type: "text", text: content }];
}

/** A copy of a system or user message, with other content. */
export function withContent(message: BaseMessage, content: string | Block[]): BaseMessage {
  const { id, name, additional_kwargs, response_metadata } = message;
  const fields = { content: content as MessageContent, id, name, additional_kwargs, response_metadata };
  return roleOf(message) === "system" ? new SystemMessage(fields) : new HumanMessage(fields);
}
