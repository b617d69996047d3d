import type { RunnableConfig } from "@langchain/core/runnables";
import type { Report } from "../../support/reporter.js";
import { shorten } from "../../support/shorten.js";
import type { CallOptions } from "../call-options.js";
import { earlierTurns } from "../conversation/earlier-turns.js";
import { followsOf, type Subject, toQuery } from "../conversation/query.js";
import { isConversation, latestQuestion, type Question, questionOfCall } from "../conversation/question.js";
import { type QueryRewriter, rewrite } from "../conversation/rewrite-query.js";
import { declareOpen, isWithholding, label, withhold } from "../conversation/withheld.js";
import { checkpointerOf, nodeMessages } from "../graph-config.js";
import { isFromUser, isReadable, questionIn, textOf } from "../read/messages.js";

interface Settings {
  loop: object;
  queryField: string;
  historyField?: string;
  rewriteQuery?: QueryRewriter;
}

interface Input {
  fields: Record<string, unknown>;
  options: CallOptions;
  config: RunnableConfig;
  report: Report;
}

/** What the injector was asked and what it searches for, given the conversation in its input. */
export async function inputSubject(settings: Settings, input: Input): Promise<Subject> {
  const { loop, queryField, historyField, rewriteQuery } = settings;
  const { fields, options, config, report } = input;
  const given = fields[queryField];
  const asked = isConversation(given) ? await questionOfCall(loop, given, config) : undefined;
  const question = asked?.text || questionIn(given);
  if (question === undefined) {
    const keys = shorten(Object.keys(fields).join(", "), 300) || "none";
    report(
      "invalid_input",
      `The input has no text or messages under \`${queryField}\`; its keys: ${keys}. Set \`queryField\`.`,
    );
  }
  if (!question?.trim()) return { question: "", query: "" };

  const { before, messages } =
    historyField === queryField && asked ? asked : splitHistory(settings, input, question);
  if (!before.every(isReadable))
    report(
      "invalid_input",
      `\`${historyField}\` holds messages that cannot be read. Give each a role and content.`,
    );
  const earlier = earlierTurns(loop, before, config);
  if (isWithholding(options))
    withhold(loop, [...(asked?.messages ?? [given]), ...messages, question], config);
  else if (historyField !== undefined && checkpointerOf(config)) {
    const own = messages.length > 0 ? messages : inGraphState(question, config);
    declareOpen(own, config);
    for (const message of own) label(message, false);
  }

  const follows = followsOf(loop, question, earlier, report);
  const isRewritten = rewriteQuery && options.search !== false;
  const rewritten = isRewritten
    ? await rewrite(rewriteQuery, { loop, question, earlier, config, report })
    : undefined;
  return { question, follows, query: rewritten ?? toQuery(question, follows) };
}

/** A node may hand over the question as text, and keep its message out of the history. */
function inGraphState(question: string, config: RunnableConfig): unknown[] {
  const asked = nodeMessages(config).findLast(isFromUser);
  return textOf(asked) === question ? [asked] : [];
}

/** `messages` are the question's own, where the history already holds them. */
function splitHistory(
  { loop, queryField, historyField }: Settings,
  { fields, report }: Input,
  question: string,
): Omit<Question, "text"> {
  const history =
    historyField === undefined || historyField === queryField ? undefined : fields[historyField];
  if (!Array.isArray(history)) {
    if (history != null)
      report("invalid_input", `\`${historyField}\` holds no list of messages, so no history was used.`);
    return { before: [], messages: [] };
  }
  const last = history.at(-1);
  if (!isFromUser(last)) return { before: history, messages: [] };
  if (textOf(last) === question) return { before: history.slice(0, -1), messages: [last] };
  const whole = latestQuestion(loop, history);
  return whole?.text === question ? whole : { before: history, messages: [] };
}
