import type { ChatGeneration, LLMResult } from "@langchain/core/outputs";
import type { CallOptions } from "../call-options.js";
import { type ModelReply, readReply, toJsonText } from "../read/read-reply.js";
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

interface CallParameters {
  options?: { tools?: unknown; ls_structured_output_format?: { kwargs?: { method?: unknown } } };
  invocation_params?: {
    tool_choice?: { type?: unknown };
    tools?: Array<OpenAiFunction & { function?: OpenAiFunction }>;
  };
}

type OpenAiFunction = { description?: unknown; parameters?: { description?: unknown } };

export function answersByTool({ options, invocation_params: sent }: CallParameters = {}): boolean {
  const format = options?.ls_structured_output_format;
  // With a JSON method the answer is text, and tool calls are real ones.
  if (format) return !/json/i.test(String(format.kwargs?.method));
  // In a streamed chain ChatOpenAI hides that mark. Its stand-in tool is forced, and has no description of its own.
  const [tool, another] = sent?.tool_choice?.type === "function" && !options?.tools ? (sent.tools ?? []) : [];
  const definition = tool?.function ?? tool;
  return (
    definition !== undefined && !another && definition.description === definition.parameters?.description
  );
}

export function finishCall(started: StartedCall, result: LLMResult, runId: string): FinishedCall {
  const generation = result.generations[0]?.[0] as Partial<ChatGeneration> | undefined;
  const reply = readReply(generation?.message ?? generation?.text, {
    ...result.llmOutput,
    ...generation?.generationInfo,
  });
  const structured = reply.toolCalls.find(({ name }) => started.answersByTool || /^extract-\d+$/.test(name));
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
