import type { ChatGeneration, LLMResult } from "@langchain/core/outputs";
import type { Signals } from "../../loop.js";
import { toJsonRecord } from "../../protocol/to-json-record.js";
import { answerText } from "./answer-text.js";
import { type Fields, fieldsOf, recordsIn, someText } from "./fields.js";
import { type Details, endingOf, modelOf, type TokenUsage, usageOf } from "./providers.js";

export type { TokenUsage };

/** What one model call said, in the same terms for every provider. */
export interface ModelReply {
  id: string | undefined;
  text: string;
  toolCalls: Array<{ name: string; args: unknown }>;
  signals: Signals;
  model: string | undefined;
  usage: TokenUsage | undefined;
}

/** The reply as a model's end callback gets it. */
export function readResult({ generations, llmOutput }: LLMResult): ModelReply {
  const generation = generations[0]?.[0] as Partial<ChatGeneration> | undefined;
  // Gemini's package drops a blocked reply together with its reason, which leaves a stream without a chunk.
  if (!generation) return { ...readReply(undefined), signals: { refusal: true } };
  return readReply(generation.message ?? generation.text, generation.generationInfo, llmOutput);
}

/** `info` is a generation's own details and `output` those of the whole call, where there are any. */
export function readReply(message: unknown, info?: Fields, output?: Fields): ModelReply {
  const fields = fieldsOf(message);
  const metadata = fieldsOf(fields.response_metadata);
  const extras = fieldsOf(fields.additional_kwargs);
  // Providers keep the same facts in any of these, and move them when streaming.
  const details: Details = (name) => metadata[name] ?? extras[name] ?? info?.[name] ?? output?.[name];

  const calls = [...recordsIn(fields.tool_calls), ...recordsIn(fields.invalid_tool_calls)];
  const refusal = refusalIn(fields, details);
  // ChatOpenAI drops a chat completion's `refusal`, which leaves a reply that stopped with nothing in it.
  const isEmptied = isEmpty(fields.content) && calls.length === 0 && details("finish_reason") === "stop";

  const signals: Signals = {};
  const ending = endingOf(details);
  if (ending) signals[ending] = true;
  if (refusal || isEmptied) signals.refusal = true;
  return {
    id: someText(fields.id),
    text: answerText(message, details) || (refusal ?? ""),
    toolCalls: calls.map(({ name, args }) => ({ name: someText(name) ?? "", args })),
    signals,
    model: modelOf(details),
    usage: usageOf(fields, details),
  };
}

/** A structured output as an answer. */
export function toJsonText(value: unknown): string {
  return typeof value === "string" ? value : (JSON.stringify(toJsonRecord({ value }).value) ?? "");
}

export function addUsage(sum: TokenUsage | undefined, usage: TokenUsage | undefined): TokenUsage | undefined {
  if (!sum || !usage) return sum ?? usage;
  return {
    input_tokens: sum.input_tokens + usage.input_tokens,
    output_tokens: sum.output_tokens + usage.output_tokens,
    total_tokens: sum.total_tokens + usage.total_tokens,
  };
}

function refusalIn({ content }: Fields, details: Details): string | undefined {
  return someText(details("refusal") ?? recordsIn(content).find(({ type }) => type === "refusal")?.refusal);
}

function isEmpty(content: unknown): boolean {
  return content === "" || (Array.isArray(content) && content.length === 0);
}
