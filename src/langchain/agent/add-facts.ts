import { type BaseMessage, SystemMessage } from "@langchain/core/messages";
import { roleOf } from "../read/messages.js";

interface Request {
  systemMessage: SystemMessage;
  messages: BaseMessage[];
}

/** Puts `facts` at the end of the one system message. Anthropic refuses a second one. */
export function addFacts<Given extends Request>(request: Given, facts: string): Given {
  const [first, ...rest] = request.messages;
  const isInMessages = request.systemMessage.text === "" && roleOf(first) === "system";
  if (isInMessages) return { ...request, messages: [append(first as BaseMessage, facts), ...rest] };
  return { ...request, systemMessage: append(request.systemMessage, facts) };
}

/** Existing blocks stay as they are, so that their `cache_control` still hits. */
function append(
  { content, id, name, additional_kwargs, response_metadata }: BaseMessage,
  facts: string,
): SystemMessage {
  const text = content.length === 0 ? facts : `\n\n${facts}`;
  const joined = typeof content === "string" ? content + text : [...content, { type: "text", text }];
  return new SystemMessage({ content: joined, id, name, additional_kwargs, response_metadata });
}
