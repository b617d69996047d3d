// One question: ask it, judge the answer, and name the outcome.
import type { RunnableConfig } from "@langchain/core/runnables";
import { type Sighting, type Watch, watchCall } from "../langchain/watch.js";
import { messageOf } from "../support/agent-loop-error.js";
import type { Report } from "../support/reporter.js";
import { timedOut, unlessAborted, within } from "../support/wait.js";
import { withoutEmpty } from "../support/without-empty.js";
import type { Case } from "./corrections.js";
import { askJudge } from "./judge.js";
import type { Settings } from "./options.js";
import { readAnswer } from "./read-answer.js";
import type { CheckResult, Verdict } from "./results.js";
import { judgeByRule } from "./rule/judge-by-rule.js";

const DROPPED_CONFIG =
  "`run` did not pass its `config` on to a chain or agent that uses AgentLoop, so the check cannot see what was injected or keep the turn out of review.";

type Finding = Pick<CheckResult, "outcome" | "reason">;

/** Rejects only when the check is aborted. */
export async function replay(asked: Case, settings: Settings, report: Report): Promise<CheckResult> {
  const { question, fact } = asked;
  const { run, judge, timeoutMs, signal } = settings;
  const watch = watchCall({ searchUserId: asked.userId });
  const work = new AbortController();
  let answer: string | undefined;

  async function askAndJudge(): Promise<Verdict> {
    const output = await run(question, configFor(asked, watch, work.signal));
    // A stream may do its work only as it is read.
    const text = await readAnswer(output, work.signal);
    work.signal.throwIfAborted();
    if (!watch.sighting.seen) report("invalid_setup", `checkCorrections: ${DROPPED_CONFIG}`);
    answer = text;
    const pair = { ...asked, answer };
    return judge ? askJudge(judge, pair, work.signal) : judgeByRule(pair);
  }

  let finding: Finding;
  try {
    const verdict = await unlessAborted(signal, within(timeoutMs, askAndJudge()));
    if (verdict === timedOut) throw new Error(`It did not finish within ${timeoutMs} ms.`);
    finding = findingOf(verdict, asked, watch.sighting);
  } catch (error) {
    work.abort(error);
    signal?.throwIfAborted();
    const culprit = answer === undefined ? "`run`" : "The judge";
    finding = { outcome: "error", reason: `${culprit} failed: ${messageOf(error)}` };
  } finally {
    watch.stop();
  }
  return { question, fact, answer: answer ?? "", ...finding, ...withoutEmpty({ memory_id: asked.memoryId }) };
}

function configFor({ userId }: Case, { config }: Watch, signal: AbortSignal): RunnableConfig {
  const asUser = userId === undefined ? {} : { agentloop: { user_id: userId, search_user_id: userId } };
  return {
    ...config,
    metadata: { ...config.metadata, ...asUser },
    // A checkpointer demands a thread, and no question may see another's answer.
    configurable: { thread_id: crypto.randomUUID() },
    signal,
  };
}

function findingOf({ agrees, reason }: Verdict, asked: Case, sighting: Sighting): Finding {
  const { failure, note } = injectionOf(asked, sighting);
  const outcome = agrees === undefined ? "unsure" : agrees ? "held" : failure;
  return { outcome, reason: `${reason} ${note}` };
}

/** What became of the fact, and so what a wrong answer counts as. */
function injectionOf(asked: Case, sighting: Sighting): { failure: Finding["outcome"]; note: string } {
  if (!sighting.seen) return { failure: "error", note: DROPPED_CONFIG };
  if (!sighting.searched) return { failure: "not_found", note: "No search was made." };
  // A service has ids of its own, and a search gives only one of two memories with the same fact.
  const isInjected = sighting.injected.some(
    ({ id, fact }) => id === asked.memoryId || tidy(fact) === tidy(asked.fact),
  );
  if (isInjected) return { failure: "ignored", note: "The fact was injected." };
  const others = sighting.injected.length > 0 ? "only other facts were" : "nor was any other";
  return { failure: "not_found", note: `The fact was not injected; ${others}.` };
}

const tidy = (text: string): string => text.toWellFormed().normalize().replace(/\s+/g, " ").trim();
