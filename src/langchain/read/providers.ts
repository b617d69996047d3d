// Where each provider puts the facts about its reply, and the words that it has for them.
// A new provider also gets a row in test/providers/providers.ts.
import { type Fields, fieldsOf, someText } from "./fields.js";

export interface TokenUsage {
  input_tokens: number;
  output_tokens: number;
  total_tokens: number;
}

/** Looks a fact up by name, in all the places where a reply keeps such facts. */
export type Details = (name: string) => unknown;

type Ending = "truncated" | "refusal";

/** LangChain's own words, which newer provider packages add to the provider's. */
const STANDARD_ENDINGS = new Map<unknown, Ending>([
  ["length", "truncated"],
  ["context_exceeded", "truncated"],
  ["refusal", "refusal"],
  ["content_filter", "refusal"],
]);

const PROVIDER_ENDINGS = new Map<unknown, Ending>([
  // Chat completions, Ollama and Anthropic
  ...STANDARD_ENDINGS,
  // OpenAI's Responses API
  ["max_output_tokens", "truncated"],
  ["max_messages", "truncated"],
  ["reasoning_deadline_exceeded", "truncated"],
  // Anthropic, Bedrock and Gemini
  ["max_tokens", "truncated"],
  ["model_context_window_exceeded", "truncated"],
  // Mistral
  ["model_length", "truncated"],
  ["error", "truncated"],
  // Bedrock
  ["content_filtered", "refusal"],
  ["guardrail_intervened", "refusal"],
  // Gemini
  ["safety", "refusal"],
  ["recitation", "refusal"],
  ["language", "refusal"],
  ["blocklist", "refusal"],
  ["prohibited_content", "refusal"],
  ["spii", "refusal"],
  ["image_safety", "refusal"],
  ["image_prohibited_content", "refusal"],
  ["image_recitation", "refusal"],
]);

/** Undefined for a reply that ended as it should. */
export function endingOf(details: Details): Ending | undefined {
  const reason =
    fieldsOf(details("incomplete_details")).reason ?? // OpenAI's Responses API
    details("finish_reason") ?? // Chat completions, and the newer packages of most providers
    fieldsOf(details("messageStop")).stopReason ?? // Bedrock, streamed
    details("stopReason") ?? // Bedrock
    details("stop_reason") ?? // Anthropic
    details("finishReason") ?? // Gemini and Mistral
    details("done_reason"); // Ollama
  return (
    PROVIDER_ENDINGS.get(saidOnce(reason)?.toLowerCase()) ??
    STANDARD_ENDINGS.get(details("normalized_finish_reason"))
  );
}

export function modelOf(details: Details): string | undefined {
  return saidOnce(details("model_name")) ?? saidOnce(details("model"));
}

export function usageOf(message: Fields, details: Details): TokenUsage | undefined {
  return (
    readUsage(message.usage_metadata) ??
    readUsage(details("tokenUsage")) ?? // Text models
    // Groq, streamed, sends its counts twice and under two sets of names. Only the totals get added up.
    readUsage({ ...fieldsOf(details("usage")), total_tokens: undefined })
  );
}

function readUsage(usage: unknown): TokenUsage | undefined {
  const counts = fieldsOf(usage);
  const input_tokens = counts.input_tokens ?? counts.prompt_tokens ?? counts.promptTokens;
  const output_tokens = counts.output_tokens ?? counts.completion_tokens ?? counts.completionTokens;
  if (typeof input_tokens !== "number" || typeof output_tokens !== "number") return undefined;
  // Some packages fill in zeros when they have no counts.
  if (input_tokens === 0 && output_tokens === 0) return undefined;
  const total_tokens = Number(counts.total_tokens ?? input_tokens + output_tokens);
  return { input_tokens, output_tokens, total_tokens };
}

/** Streaming joins the strings of all chunks, so a name that each of them carries comes out repeated. */
function saidOnce(value: unknown): string | undefined {
  const text = someText(value);
  // A repeated text is found in its own double again after one repeat; any other only after its whole length.
  return text?.slice(0, (text + text).indexOf(text, 1));
}
