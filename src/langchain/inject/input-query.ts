import type { RunnableConfig } from "@langchain/core/runnables";
import type { Report } from "../../support/reporter.js";
import type { CallOptions } from "../call-options.js";
import { earlierTurns } from "../conversation/earlier-turns.js";
import { followsOf, toQuery } from "../conversation/query.js";
import { type QueryRewriter, rewrite } from "../conversation/rewrite-query.js";
import { isWithholding, mark, messageHistoryOf, withhold } from "../conversation/withheld.js";
import { checkpointerOf, mayHaveSavedMessages, nodeMessages } from "../graph-config.js";
import { isFromUser, roleOf, textOf } from "../read/messages.js";

interface Settings {
  loop: object;
  queryField: string;
  historyField?: string;
  rewriteQuery?: QueryRewriter;
}

interface Input {
  fields: Record<string, unknown>;
  question: string;
  call: CallOptions;
  config: RunnableConfig;
  report: Report;
}

/** What the injector searches for, given the conversation in its input. */
export async function inputQuery(
  settings: Settings,
  input: Input,
): Promise<{ query: string; follows?: string[] }> {
  const { loop, rewriteQuery } = settings;
  const { fields, question, call, config, report } = input;
  if (question.trim() === "") return { query: "" };

  const { before, current } = splitHistory(settings, input);
  const needsProof = before.length > 0 && mayHaveSavedMessages(config) && !messageHistoryOf(config);
  const earlier = earlierTurns(loop, before, needsProof);
  if (isWithholding(call)) {
    const asked = fields[settings.queryField];
    const isConversation = Array.isArray(asked) && roleOf(asked) === undefined;
    withhold(loop, [...(isConversation ? asked : [asked]), current, question], config);
  } else if (settings.historyField !== undefined && checkpointerOf(config))
    mark(current ?? inGraphState(question, config), false);

  const follows = followsOf(loop, question, earlier, report);
  const isRewritten = rewriteQuery && call.search !== false;
  const rewritten = isRewritten
    ? await rewrite(rewriteQuery, { loop, question, earlier, config, report })
    : undefined;
  return { query: rewritten ?? toQuery(question, follows), follows };
}

/** A node may hand over the question as text, and keep its message out of the history. */
function inGraphState(question: string, config: RunnableConfig): unknown {
  const asked = nodeMessages(config).findLast(isFromUser);
  return textOf(asked) === question ? asked : undefined;
}

/** `current` is the question's own message, where the history already holds it. */
function splitHistory(
  { queryField, historyField }: Settings,
  input: Input,
): { before: unknown[]; current?: unknown } {
  const history = historyField === undefined ? undefined : input.fields[historyField];
  if (!Array.isArray(history)) {
    if (history != null && historyField !== queryField)
      input.report("invalid_input", `\`${historyField}\` holds no list of messages, so no history was used.`);
    return { before: [] };
  }
  const last = history.findLastIndex(isFromUser);
  const endsInQuestion = last === history.length - 1 && textOf(history[last]) === input.question;
  if (historyField !== queryField && !endsInQuestion) return { before: history };
  return { before: history.slice(0, Math.max(0, last)), current: history[last] };
}
