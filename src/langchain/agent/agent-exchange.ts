// What a finished agent gives for its turn.
import type { BaseMessage } from "@langchain/core/messages";
import type { RunnableConfig } from "@langchain/core/runnables";
import type { Call } from "../call/call.js";
import { carriedCall } from "../call/carried.js";
import { Evidence } from "../call/evidence.js";
import type { Exchange } from "../call/reply.js";
import type { CallOptions } from "../call-options.js";
import { someText } from "../read/fields.js";
import { roleOf } from "../read/messages.js";
import { readReply, toJsonText } from "../read/read-reply.js";
import type { AgentTurn } from "./running-turns.js";
import type { TurnNote } from "./turn-note.js";

export interface State {
  messages: BaseMessage[];
  structuredResponse?: unknown;
}

interface Ended {
  config: RunnableConfig;
  options: CallOptions;
  note: TurnNote | undefined;
  /** Undefined for a resumed run that made no model call. */
  turn: AgentTurn | undefined;
  /** The agent's call as a handler sees it. */
  handled: Call | undefined;
}

export function toExchange({ messages, structuredResponse }: State, ended: Ended): Exchange {
  const { config, options, note, turn, handled } = ended;
  const { question, follows, structured, signals = {} } = note ?? {};
  const { model, latency_ms, token_usage, tools, memory_ids } = note ?? {};
  const evidence = turn?.call.evidence ?? new Evidence();
  // Only a handler sees the retrievers that tools call.
  evidence.keep(handled?.evidence.documents ?? []);
  evidence.addMessages(sinceQuestion(messages, note));
  return {
    // A step before the agent may have reworded it.
    question: (handled?.isStep && handled.outer?.question) || question,
    follows,
    answer: structured ? toJsonText(structuredResponse) : answerIn(messages.at(-1)),
    memories: turn?.memories ?? [],
    options,
    evidence,
    signals,
    details: { model, latency_ms, token_usage, tools, memory_ids, answer_id: runIdOf(config, handled) },
  };
}

/** All of them, once a summary has taken the question's place. */
export function sinceQuestion(messages: BaseMessage[], note: TurnNote | undefined): BaseMessage[] {
  return messages.slice(messages.findLastIndex(({ id }) => id === note?.message_id) + 1);
}

/** LangGraph keeps the `runId` from its nodes. A handler sees it, and so does `injector.pipe`; its server sets `run_id`. */
function runIdOf({ metadata }: RunnableConfig, handled: Call | undefined): string | undefined {
  const calls = [...((handled ?? carriedCall(metadata))?.andOuter() ?? [])];
  return someText(metadata?.run_id) ?? calls.find(({ isPart }) => !isPart)?.id;
}

/** A `returnDirect` tool's result is an answer too. */
function answerIn(message: BaseMessage | undefined): string {
  return roleOf(message) === "user" ? "" : readReply(message).text;
}
