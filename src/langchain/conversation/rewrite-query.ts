import { AIMessage, type BaseMessage, HumanMessage } from "@langchain/core/messages";
import { ensureConfig, type RunnableConfig, RunnableLambda } from "@langchain/core/runnables";
import type { Report } from "../../support/reporter.js";
import { timedOut, unlessAborted, within } from "../../support/wait.js";
import { textOf } from "../read/messages.js";
import { readReply } from "../read/read-reply.js";
import { whileRewriting } from "../unlinked/rewrites.js";
import type { EarlierTurn } from "./earlier-turns.js";

type Rewritten = string | BaseMessage | undefined;

/** `history` is the text of the earlier questions and answers. Pass `config` on to any model that is called. */
export type QueryRewriter = (
  conversation: { question: string; history: BaseMessage[] },
  config: RunnableConfig,
) => Rewritten | PromiseLike<Rewritten>;

const DEADLINE_MS = 2_000;
/** LangChain marks its own inner model calls with an `lc_source`, and those are no turns. */
export const REWRITE_SOURCE = "agentloop_rewrite";
/** Keeps the rewrite's tokens out of a graph's stream of messages. */
const NO_STREAM_TAGS = ["nostream", "langsmith:nostream"];

interface Rewrite {
  loop: object;
  question: string;
  earlier: EarlierTurn[];
  config: RunnableConfig;
  report: Report;
}

/** Undefined when the hook declines, fails or is late. It rejects only on the caller's abort. */
export async function rewrite(hook: QueryRewriter, given: Rewrite): Promise<string | undefined> {
  const { signal } = given.config;
  signal?.throwIfAborted();
  const giveUp = new AbortController();
  try {
    const result = await unlessAborted(signal, within(DEADLINE_MS, run(hook, given, giveUp.signal)));
    if (result === timedOut) throw new Error(`It took over ${DEADLINE_MS} ms.`);
    if (result == null) return undefined;
    const query = textOf(result).trim();
    if (query === "") throw new TypeError("It must return text, a message or undefined.");
    return query;
  } catch (error) {
    giveUp.abort();
    signal?.throwIfAborted();
    given.report("hook_failed", "`rewriteQuery` failed, so the usual query was used.", error);
    return undefined;
  }
}

function run(hook: QueryRewriter, given: Rewrite, signal: AbortSignal): Promise<Rewritten> {
  const { loop, question, earlier } = given;
  const history = earlier.flatMap((turn) => {
    const answer = readReply(turn.reply).text;
    return [new HumanMessage(turn.question), ...(answer ? [new AIMessage(answer)] : [])];
  });
  const step = RunnableLambda.from(async (input: Parameters<QueryRewriter>[0], config: RunnableConfig) => {
    const isMarked = hook.length > 1 || ensureConfig().metadata?.lc_source === REWRITE_SOURCE;
    return isMarked ? hook(input, config) : whileRewriting(loop, input, () => hook(input, config));
  });
  const { callbacks, configurable, metadata, tags = [] } = ensureConfig(given.config);
  return step.invoke(
    { question, history },
    {
      runName: "rewriteQuery",
      callbacks,
      configurable,
      signal,
      metadata: { ...metadata, lc_source: REWRITE_SOURCE },
      tags: [...tags, ...NO_STREAM_TAGS],
    },
  );
}
