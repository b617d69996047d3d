// A turn's progress travels in each AI message's `response_metadata`. That way it survives a summary
// that deletes the question, an interrupt, and a resume in another process. It holds no fact.
import type { BaseMessage } from "@langchain/core/messages";
import type { Signals } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import { idSchema } from "../../protocol/schemas.js";
import { isRecord } from "../../support/is-record.js";
import type { CallOptions } from "../call-options.js";
import { isFromUser, textOf } from "../read/messages.js";
import { addUsage, readReply, type TokenUsage } from "../read/read-reply.js";

/** Checkpointers store this, so fields may be added but not changed. */
export interface TurnNote {
  message_id?: string;
  question: string;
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
export function currentNote(messages: BaseMessage[]): TurnNote | undefined {
  const message = messages.findLast((candidate) => noteOn(candidate) ?? isFromUser(candidate));
  if (!message) return undefined;
  const text = textOf(message);
  return (
    noteOn(message) ?? { message_id: message.id, question: text.trim() ? text : NO_TEXT, model_calls: 0 }
  );
}

/** Middleware that rewrites a reply drops its note, which leaves an older one in the saved state. */
export function later(remembered: TurnNote | undefined, saved: TurnNote): TurnNote {
  return remembered && remembered.model_calls > saved.model_calls ? remembered : saved;
}

function noteOn(message: BaseMessage | undefined): TurnNote | undefined {
  const note = (message?.response_metadata as { agentloop?: unknown } | undefined)?.agentloop;
  return isRecord(note) && typeof note.question === "string" ? (note as unknown as TurnNote) : undefined;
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
  result: unknown;
  memoryIds: string[];
  latencyMs: number;
  /** Tells the stand-in tool of a structured response from real ones. */
  isResponseTool(name: string): boolean;
}

/** Adds one model call to the note, and leaves the result on that call's message. */
export function extendNote(note: TurnNote, { result, memoryIds, latencyMs, isResponseTool }: Step): TurnNote {
  const structured = isRecord(result) && "structuredResponse" in result;
  const message = (structured ? (result.messages as unknown[])[0] : result) as BaseMessage;
  const reply = readReply(message);
  const tools = reply.toolCalls.map(({ name }) => name).filter((name) => !isResponseTool(name));
  const extended: TurnNote = {
    ...note,
    model_calls: note.model_calls + 1,
    memory_ids: [...new Set([...(note.memory_ids ?? []), ...memoryIds])],
    tools: [...new Set([...(note.tools ?? []), ...tools])],
    model: reply.model,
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
