import type { Memory, Signals, Turn } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import { toJsonRecord } from "../../protocol/to-json-record.js";
import { withoutEmpty } from "../../support/without-empty.js";
import type { Exchange } from "../call/reply.js";
import type { LoggingSettings } from "./logging-options.js";

export const idsOf = (memories: Memory[]): string[] => memories.map(({ id }) => id).filter((id) => id !== "");

export function buildTurn(
  settings: LoggingSettings,
  exchange: Exchange,
  detected: Signals | undefined,
): Turn {
  const { options, details } = exchange;
  const callerMetadata = options.metadata ?? (settings.metadata && toJsonRecord(settings.metadata));
  const standingSignals = options.signals ? undefined : settings.signals;
  const metadata = {
    ...withoutEmpty(details),
    ...(exchange.follows && { follows: [...exchange.follows] }),
    memory_ids: details.memory_ids ?? idsOf(exchange.memories),
    ...callerMetadata,
    ...withoutEmpty({ answer_id: options.answer_id }),
  };
  return {
    question: exchange.question ?? NO_TEXT,
    agent_response: exchange.answer.trim() === "" ? NO_TEXT : exchange.answer,
    ...withoutEmpty({
      user_id: options.user_id ?? settings.userId,
      session_id: options.session_id ?? settings.sessionId ?? options.thread_id,
      signals: { ...exchange.signals, ...standingSignals, ...detected, ...options.signals },
      tags: (options.tags ?? settings.tags)?.slice(),
    }),
    metadata,
  };
}
