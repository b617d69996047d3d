import type { RunnableConfig } from "@langchain/core/runnables";
import type { Report } from "../../support/reporter.js";
import type { CallOptions } from "../call-options.js";
import { type EarlierTurn, earlierTurns } from "../conversation/earlier-turns.js";
import { followsOf, toQuery } from "../conversation/query.js";
import { type QueryRewriter, rewrite } from "../conversation/rewrite-query.js";
import { isWithholding, withhold } from "../conversation/withheld.js";
import { checkpointerOf } from "../graph-config.js";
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

  const earlier = readHistory(settings, input);
  if (isWithholding(call)) {
    const asked = fields[settings.queryField];
    const isConversation = Array.isArray(asked) && roleOf(asked) === undefined;
    withhold(loop, [question], config);
    withhold(loop, isConversation ? asked : [asked], {});
  }
  const follows = followsOf(loop, question, earlier, report);
  const isRewritten = rewriteQuery && call.search !== false;
  const rewritten = isRewritten
    ? await rewrite(rewriteQuery, { loop, question, earlier, config, report })
    : undefined;
  return { query: rewritten ?? toQuery(question, follows), follows };
}

function readHistory({ loop, queryField, historyField }: Settings, input: Input): EarlierTurn[] {
  const history = historyField === undefined ? undefined : input.fields[historyField];
  if (history == null || (historyField === queryField && !Array.isArray(history))) return [];
  if (!Array.isArray(history)) {
    input.report("invalid_input", `\`${historyField}\` holds no list of messages, so no history was used.`);
    return [];
  }
  const last = history.findLastIndex(isFromUser);
  const holdsQuestion =
    historyField === queryField || (last === history.length - 1 && textOf(history[last]) === input.question);
  const proof = checkpointerOf(input.config) ? "answer" : "none";
  return earlierTurns(loop, holdsQuestion ? history.slice(0, Math.max(0, last)) : history, proof);
}
