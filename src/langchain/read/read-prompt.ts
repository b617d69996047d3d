import { NO_TEXT } from "../../protocol/no-text.js";
import { isFromUser, roleOf, textOf } from "./messages.js";

export interface Prompt {
  /** Undefined when no message is the user's. */
  lastUserText: string | undefined;
  /** The text of every message. */
  texts: string[];
  /** The texts since the last earlier answer, so that old questions in the history do not count. */
  currentTexts: string[];
}

export function readPrompt(messages: unknown[]): Prompt {
  const texts = messages.map(textOf);
  const userIndex = messages.findLastIndex(isFromUser);
  const historyEnd = messages.findLastIndex(
    (message, index) => index < userIndex && roleOf(message) === "assistant",
  );
  const userText = texts[userIndex];
  return {
    lastUserText: userText?.trim() === "" ? NO_TEXT : userText,
    texts,
    currentTexts: texts.slice(historyEnd + 1),
  };
}

/** A text model gets a chat prompt as `System: …\nHuman: …`. */
export function readTextPrompt(prompt: string): Prompt {
  const [before, ...parts] = prompt.split(/(?:^|\n)(System|Human|AI|Tool): /);
  if (before !== "") return readPrompt([prompt]);
  const messages = parts.flatMap((role, index) =>
    index % 2 === 0 ? { role: role.toLowerCase(), content: parts[index + 1] } : [],
  );
  // A question or fact may itself hold such a prefix, so matching looks at the prompt whole.
  return { lastUserText: readPrompt(messages).lastUserText, texts: [prompt], currentTexts: [prompt] };
}
