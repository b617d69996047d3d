// What to search for, given the question and the conversation before it.
import { clientOf } from "../../protocol/loop-extensions.js";
import type { Report } from "../../support/reporter.js";
import { textOf } from "../read/messages.js";
import type { EarlierTurn } from "./earlier-turns.js";
import { leanedOn } from "./follow-up.js";
import { toContext } from "./to-context.js";

/** What a turn searches for. */
export interface Subject {
  question: string;
  follows?: string[];
  query: string;
}

/** The earlier questions that `question` leans on, oldest first. Undefined when it stands alone. */
export function followsOf(
  loop: object,
  question: string,
  earlier: EarlierTurn[],
  report: Report,
): string[] | undefined {
  if (earlier.length === 0) return undefined;
  try {
    const exchanged = earlier.map((turn) => ({ question: turn.question, answer: textOf(turn.reply) }));
    const questions = leanedOn(question, exchanged);
    return questions.length > 0 ? questions.map((one) => toContext(one, clientOf(loop)?.mask)) : undefined;
  } catch (error) {
    report("hook_failed", "An earlier question could not be masked, so it was not used.", error);
    return undefined;
  }
}

export function toQuery(question: string, follows: string[] = []): string {
  return [...follows, question].join("\n");
}
