// A turn's progress travels in each AI message's `response_metadata`. That way it survives a summary
// that deletes the question, an interrupt, and a resume in another process. It holds no fact.
import type { BaseMessage } from "@langchain/core/messages";
import type { Signals } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import { idSchema } from "../../protocol/schemas.js";
import { isRecord } from "../../support/is-record.js";
import type { CallOptions } from "../call-options.js";
import { noteOn } from "../conversation/earlier-turns.js";
import { isAskedAt, textOf } from "../read/messages.js";
import { addUsage, readReply, type TokenUsage } from "../read/read-reply.js";
import type { ModelDetails } from "./model-details.js";

/** Checkpointers store this, so fields may be added but not changed. */
export interface TurnNote {
  message_id?: string;
  question: string;
  /** The earlier questions that this one leans on. */
  follows?: string[];
  /** The agent works inside a turn that another part logs. */
  nested?: boolean;
  model_calls: number;
  memory_ids?: string[];
  tools?: string[];
  model?: string;
  /** Summed over the turn's model calls. */
  latency_ms?: number;
  token_usage?: TokenUsage;
  /** The built-in signals of the latest reply. */
  signals?: Signals;
  /** The latest reply was the structured response. */
  structured?: boolean;
  /** The latest reply was a structured response that failed its schema, and will be asked for again. */
  rejected?: boolean;
  /** The first call's options, so that a resume without them neither widens the search nor logs a skipped turn. */
  call?: CallOptions;
}

/** The latest note of the turn under way, or a new one if it has none. Undefined without a question. */
export function currentNote(messages: unknown[]): TurnNote | undefined {
  const message = messages.findLast((one, index) => noteOn(one) ?? isAskedAt(one, index, messages));
  if (!message) return undefined;
  const text = textOf(message);
  return (
    noteOn<TurnNote>(message) ?? {
      message_id: (message as BaseMessage).id,
      question: text.trim() ? text : NO_TEXT,
      model_calls: 0,
    }
  );
}

/** An unusable id is kept as null, which still stops a search. Free-form metadata stays out of saved state. */
export function optionsToKeep({
  metadata: _,
  thread_id: __,
  watch: ___,
  search_user_id: user,
  ...call
}: CallOptions): CallOptions {
  return user === undefined ? call : { ...call, search_user_id: idSchema().safeParse(user).data ?? null };
}

interface Step {
  request: { model: unknown; tools: Array<{ name?: unknown }>; responseFormat?: unknown };
  result: unknown;
  details: ModelDetails;
  memoryIds: string[];
  latencyMs: number;
}

/** Adds one model call to the note, and leaves the result on that call's message. */
export function extendNote(
  note: TurnNote,
  { request, result, details, memoryIds, latencyMs }: Step,
): TurnNote {
  const structured = isRecord(result) && "structuredResponse" in result;
  const message = (structured ? (result.messages as unknown[])[0] : result) as BaseMessage;
  const reply = readReply(message, details.byMessage.get(message));
  // A structured response comes by a stand-in tool that is none of the agent's own.
  const isResponseTool = (name: string): boolean =>
    request.responseFormat !== undefined && !request.tools.some((tool) => tool.name === name);
  const tools = reply.toolCalls.map(({ name }) => name).filter((name) => !isResponseTool(name));
  const extended: TurnNote = {
    ...note,
    model_calls: note.model_calls + 1,
    memory_ids: [...new Set([...(note.memory_ids ?? []), ...memoryIds])],
    tools: [...new Set([...(note.tools ?? []), ...tools])],
    model: reply.model ?? nameOf(request.model),
    latency_ms: (note.latency_ms ?? 0) + Math.round(latencyMs),
    token_usage: addUsage(note.token_usage, reply.usage),
    signals: reply.signals,
    structured,
    rejected: !structured && tools.length < reply.toolCalls.length,
  };
  if (isRecord(message.lc_kwargs)) {
    message.response_metadata = { ...message.response_metadata, agentloop: extended };
    // Checkpointers serialise from here.
    message.lc_kwargs.response_metadata = message.response_metadata;
  }
  return extended;
}

/** For providers whose reply names no model. */
function nameOf(model: unknown): string | undefined {
  const holders = isRecord(model) ? [model, model.bound, model._defaultConfig] : [];
  return holders.map((holder) => isRecord(holder) && holder.model).find((name) => typeof name === "string");
}
