import type { LLMResult } from "@langchain/core/outputs";
import type { CallOptions } from "../call-options.js";
import { type ModelReply, readResult, toJsonText } from "../read/read-reply.js";
import { isAgentStandIn } from "../read/structured-output.js";
import type { Exchange } from "./build-turn.js";
import type { Match } from "./match-injection.js";

/** What must be kept from a model call's start, since its end callback gets none of it. */
export interface StartedCall extends Match {
  call: CallOptions;
  model: string | undefined;
  startedAt: number;
  /** Structured output by function calling: the tool call is the answer. */
  answersByTool: boolean;
}

export interface FinishedCall {
  exchange: Exchange;
  reply: ModelReply;
  /** False for a step that only asks for tools. */
  isAnswer: boolean;
  isInjected: boolean;
  result: LLMResult;
}

export function finishCall(started: StartedCall, result: LLMResult, runId: string): FinishedCall {
  const reply = readResult(result);
  const structured = reply.toolCalls.find(({ name }) => started.answersByTool || isAgentStandIn(name));
  return {
    exchange: {
      question: started.question,
      answer: structured ? toJsonText(structured.args) : reply.text,
      memories: started.memories,
      call: started.call,
      signals: reply.signals,
      details: {
        model: reply.model ?? started.model,
        latency_ms: Math.round(performance.now() - started.startedAt),
        token_usage: reply.usage,
        run_id: runId,
      },
    },
    reply,
    isAnswer: structured !== undefined || reply.toolCalls.length === 0,
    isInjected: started.injection !== undefined,
    result,
  };
}
