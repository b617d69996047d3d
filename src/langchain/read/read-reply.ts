import type { Signals } from "../../loop.js";
import { toJsonRecord } from "../../protocol/to-json-record.js";
import { isRecord } from "../../support/is-record.js";
import { textOf } from "./messages.js";

export interface TokenUsage {
  input_tokens: number;
  output_tokens: number;
  total_tokens: number;
}

/** What one model call said, in the same terms for every provider. */
export interface ModelReply {
  id: string | undefined;
  text: string;
  toolCalls: Array<{ name: string; args: unknown }>;
  signals: Signals;
  model: string | undefined;
  usage: TokenUsage | undefined;
}

type Fields = Record<string, unknown>;

const CUT_OFF = /^(length|max_tokens|max_output_tokens|model_context_window_exceeded)$/i;
const REFUSED = /^(refusal|content_filter|content_filtered|guardrail_intervened|safety|prohibited_content)$/i;

/** `info` is a generation's own details, where there is one. */
export function readReply(message: unknown, info?: Fields): ModelReply {
  const fields = record(message);
  // Providers keep the same facts in any of these, and move them when streaming.
  const details = { ...info, ...record(fields.additional_kwargs), ...record(fields.response_metadata) };
  const { finish_reason, finishReason, stop_reason, stopReason, done_reason, incomplete_details } = details;
  const reasons = [
    finish_reason,
    finishReason,
    stop_reason,
    stopReason,
    done_reason,
    details.normalized_finish_reason,
    record(incomplete_details).reason,
  ];
  const refusal =
    text(details.refusal) ?? text(records(fields.content).find(({ type }) => type === "refusal")?.refusal);

  const calls = [...records(fields.tool_calls), ...records(fields.invalid_tool_calls)];
  // ChatOpenAI drops a chat completion's `refusal`, which leaves a reply that stopped with nothing in it.
  const isEmptied = finish_reason === "stop" && fields.content?.toString() === "" && calls.length === 0;

  const signals: Signals = {};
  if (reasons.some((reason) => CUT_OFF.test(text(reason) ?? ""))) signals.truncated = true;
  if (refusal || isEmptied || reasons.some((reason) => REFUSED.test(text(reason) ?? "")))
    signals.refusal = true;
  return {
    id: text(fields.id),
    text: withoutCommentary(details.output) ?? (textOf(message) || (refusal ?? "")),
    toolCalls: calls.map(({ name, args }) => ({ name: text(name) ?? "", args })),
    signals,
    model: text(details.model_name) ?? text(details.model),
    usage: readUsage(fields.usage_metadata ?? details.tokenUsage),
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

/** Streaming merges the Responses API's commentary into the answer's block. Its own items keep them apart. */
function withoutCommentary(output: unknown): string | undefined {
  const items = records(output).filter(({ type }) => type === "message");
  if (!items.some(({ phase }) => phase === "commentary")) return undefined;
  return items
    .map((item) => (item.phase === "commentary" ? "" : textOf({ ...item, role: "assistant" })))
    .join("");
}

function readUsage(usage: unknown): TokenUsage | undefined {
  const counts = record(usage);
  const input_tokens = counts.input_tokens ?? counts.promptTokens;
  const output_tokens = counts.output_tokens ?? counts.completionTokens;
  if (typeof input_tokens !== "number" || typeof output_tokens !== "number") return undefined;
  return {
    input_tokens,
    output_tokens,
    total_tokens: Number(counts.total_tokens ?? input_tokens + output_tokens),
  };
}

const record = (value: unknown): Fields => (isRecord(value) ? value : {});
const records = (value: unknown): Fields[] => (Array.isArray(value) ? value.filter(isRecord) : []);
const text = (value: unknown): string | undefined => (typeof value === "string" && value ? value : undefined);
