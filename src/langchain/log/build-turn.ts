import type { Memory, Signals, Turn } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import { toJsonRecord } from "../../protocol/to-json-record.js";
import { withoutEmpty } from "../../support/without-empty.js";
import type { CallOptions } from "../call-options.js";
import type { TokenUsage } from "../read/read-reply.js";
import type { LoggingSettings } from "./logging-options.js";

/** A finished call, as the handler or the middleware saw it. */
export interface Exchange {
  question: string | undefined;
  /** The earlier questions that it leans on. */
  follows?: string[];
  answer: string;
  memories: Memory[];
  call: CallOptions;
  /** The built-in signals. */
  signals: Signals;
  details: {
    model?: string;
    latency_ms?: number;
    token_usage?: TokenUsage;
    run_id?: string;
    tools?: string[];
    /** Given where the memories themselves are no longer at hand. */
    memory_ids?: string[];
  };
}

export const idsOf = (memories: Memory[]): string[] => memories.map(({ id }) => id).filter((id) => id !== "");

export function distinct(memories: Memory[]): Memory[] {
  return [...new Map(memories.map((one) => [one.id || one.fact, one])).values()];
}

export function buildTurn(
  settings: LoggingSettings,
  exchange: Exchange,
  detected: Signals | undefined,
): Turn {
  const { call, details } = exchange;
  const callerMetadata = call.metadata ?? (settings.metadata && toJsonRecord(settings.metadata));
  const standingSignals = call.signals ? undefined : settings.signals;
  return {
    question: exchange.question ?? NO_TEXT,
    agent_response: exchange.answer.trim() === "" ? NO_TEXT : exchange.answer,
    ...withoutEmpty({
      user_id: call.user_id ?? settings.userId,
      session_id: call.session_id ?? settings.sessionId ?? call.thread_id,
      signals: { ...exchange.signals, ...standingSignals, ...detected, ...call.signals },
      tags: (call.tags ?? settings.tags)?.slice(),
    }),
    metadata: {
      ...withoutEmpty(details),
      ...(exchange.follows && { follows: [...exchange.follows] }),
      memory_ids: details.memory_ids ?? idsOf(exchange.memories),
      ...callerMetadata,
    },
  };
}
