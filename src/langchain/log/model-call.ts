import type { LLMResult } from "@langchain/core/outputs";
import type { Call } from "../call/call.js";
import type { Reply } from "../call/reply.js";
import type { CallOptions } from "../call-options.js";
import { readResult, toJsonText } from "../read/read-reply.js";
import { isAgentStandIn } from "../read/structured-output.js";
import type { TextMatch } from "../unlinked/match-by-text.js";
import type { TurnLogger } from "./turn-logger.js";

/** What must be kept from a model call's start, since its end callback gets none of it. */
export interface StartedCall extends TextMatch {
  call: Call | undefined;
  logger: TurnLogger;
  options: CallOptions;
  /** The id to vote by, when the model call is all that we see. */
  answerId: string | undefined;
  model: string | undefined;
  startedAt: number;
  /** Structured output by function calling: the tool call is the answer. */
  answersByTool: boolean;
  isStep: boolean;
  hasMiddleware: boolean;
}

export function toReply(started: StartedCall, result: LLMResult, runId: string): Reply {
  const { question, follows, memories, options, answerId, logger, injection, isStep, hasMiddleware } =
    started;
  const said = readResult(result);
  const structured = said.toolCalls.find(({ name }) => started.answersByTool || isAgentStandIn(name));
  return {
    exchange: {
      question,
      follows,
      answer: structured ? toJsonText(structured.args) : said.text,
      memories,
      options,
      signals: said.signals,
      details: {
        model: said.model ?? started.model,
        latency_ms: Math.round(performance.now() - started.startedAt),
        token_usage: said.usage,
        run_id: runId,
        answer_id: answerId,
      },
    },
    said,
    logger,
    isAnswer: structured !== undefined || said.toolCalls.length === 0,
    injection,
    isInformed: started.isInformed === true,
    isStep,
    hasMiddleware,
  };
}
