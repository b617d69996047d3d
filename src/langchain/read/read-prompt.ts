import { NO_TEXT } from "../../protocol/no-text.js";
import { latestQuestion } from "../conversation/question.js";
import { isAskedAt, roleOf, textOf } from "./messages.js";

export interface Prompt {
  /** Undefined when no message is the user's. */
  lastUserText: string | undefined;
  /** The same, after the user's messages that come right before it. */
  userText: string | undefined;
  /** The text of every message. */
  texts: string[];
  /** The texts since the last earlier answer, so that old questions in the history do not count. */
  currentTexts: string[];
}

export function readPrompt(loop: object, messages: unknown[]): Prompt {
  const texts = messages.map(textOf);
  const userIndex = messages.findLastIndex(isAskedAt);
  const historyEnd = messages.findLastIndex(
    (message, index) => index < userIndex && roleOf(message) === "assistant",
  );
  const orNoText = (text: string | undefined): string | undefined => (text?.trim() === "" ? NO_TEXT : text);
  return {
    lastUserText: orNoText(texts[userIndex]),
    userText: orNoText(latestQuestion(loop, messages)?.text),
    texts,
    currentTexts: texts.slice(historyEnd + 1),
  };
}

/** A text model gets a chat prompt as `System: …\nHuman: …`. */
export function readTextPrompt(loop: object, prompt: string): Prompt {
  const [before, ...parts] = prompt.split(/(?:^|\n)(System|Human|AI|Tool): /);
  if (before !== "") return readPrompt(loop, [prompt]);
  const messages = parts.flatMap((role, index) =>
    index % 2 === 0 ? { role: role.toLowerCase(), content: parts[index + 1] } : [],
  );
  // A question or fact may itself hold such a prefix, so matching looks at the prompt whole.
  return { ...readPrompt(loop, messages), texts: [prompt], currentTexts: [prompt] };
}

/** A question may have come in several messages. */
export const holds = (texts: string[], part: string): boolean =>
  texts.some((text) => text.includes(part)) || (part.includes("\n") && texts.join("\n").includes(part));

/** "order 1" is not in "order 12". */
export function holdsWhole(text: string, part: string): boolean {
  const splitsWord = (index: number): boolean => /^[a-z\d]{2}$/i.test(text.substring(index - 1, index + 1));
  for (let index = text.indexOf(part); index !== -1; index = text.indexOf(part, index + 1)) {
    if (!splitsWord(index) && !splitsWord(index + part.length)) return true;
  }
  return false;
}
