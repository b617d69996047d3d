// Which reply the user got from a chain that may also rewrite, route or grade with a model.
import { isRecord } from "../../support/is-record.js";
import { roleOf } from "../read/messages.js";
import { readReply, toJsonText } from "../read/read-reply.js";
import type { Ending } from "./call.js";
import { ANSWER_KEYS } from "./graph-answer.js";
import type { Reply } from "./reply.js";

interface ChainRun {
  replies: Reply[];
  ending: Ending;
  /** A model call failed, or never ended. */
  isCutShort: boolean;
}

export function chainAnswer({ replies, ending, isCutShort }: ChainRun): Reply | undefined {
  const last = replies.at(-1) as Reply;
  const informed = replies.findLast(({ isInformed }) => isInformed);
  const answers = replies.filter(({ isAnswer }) => isAnswer);
  if (!ending) return ifAnswer(informed ?? (isCutShort ? undefined : last));
  if (replies.length === 1) return ifAnswer(last);

  const [whole, ...beside] = textsIn(ending.output);
  const exact = answers.findLast(({ exchange }) => whole !== undefined && isSame(whole, exchange.answer));
  if (exact) return exact;
  if (!last.isAnswer) return ifAnswer(informed);

  // An answer may come with sources or a grade, so the output alone does not settle it.
  const shown = answers.filter(({ exchange: { answer } }) =>
    [whole, ...beside].some((text) => answer.trim() !== "" && text?.includes(answer.trim())),
  );
  const withFacts = (list: Reply[]): Reply[] => list.filter(({ isInformed }) => isInformed);
  // A grade is shorter than what it grades.
  shown.sort((first, second) => first.exchange.answer.length - second.exchange.answer.length);
  const likely =
    [withFacts(shown), withFacts(answers).slice(-1), shown, answers].find(({ length }) => length > 0) ?? [];
  if (new Set(likely.map(({ exchange }) => exchange.answer)).size > 1) {
    last.logger.report(
      "invalid_setup",
      "Several models replied in one call, and its output does not show which of them answered the user, so the " +
        "likeliest was logged. Return the answer as text or under `answer`, or put the handler on the answering model alone.",
    );
  }
  return likely.at(-1);
}

const ifAnswer = (reply: Reply | undefined): Reply | undefined => (reply?.isAnswer ? reply : undefined);

const isSame = (first: string, second: string): boolean => first.trim() === second.trim();

/** The text that an output gives as the answer, and then its other texts. */
function textsIn(output: unknown): Array<string | undefined> {
  const text = textIn(output);
  if (text !== undefined || !isRecord(output)) return [text];
  const given = ANSWER_KEYS.map((key) => output[key]).find((value) => value != null);
  const whole = given ?? (Array.isArray(output.messages) ? output.messages.at(-1) : undefined);
  return [
    whole === undefined ? undefined : (textIn(whole) ?? toJsonText(whole)),
    ...Object.values(output).map(textIn),
  ];
}

function textIn(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  if (value instanceof Uint8Array) return new TextDecoder().decode(value);
  return roleOf(value) === "assistant" ? readReply(value).text : undefined;
}
