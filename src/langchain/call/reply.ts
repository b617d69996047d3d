import type { Memory, Signals } from "../../loop.js";
import type { Report } from "../../support/reporter.js";
import type { CallOptions } from "../call-options.js";
import type { ModelReply, TokenUsage } from "../read/read-reply.js";
import type { Call } from "./call.js";
import type { Evidence } from "./evidence.js";
import type { Injection } from "./injection.js";

/** A finished call, as the handler or the middleware saw it. */
export interface Exchange {
  question: string | undefined;
  /** The earlier questions that it leans on. */
  follows?: string[];
  answer: string;
  memories: Memory[];
  options: CallOptions;
  evidence?: Evidence;
  /** The built-in signals. */
  signals: Signals;
  details: {
    model?: string;
    latency_ms?: number;
    token_usage?: TokenUsage;
    run_id?: string;
    /** The id to vote by, unless the call names another. */
    answer_id?: string;
    tools?: string[];
    /** Given where the memories themselves are no longer at hand. */
    memory_ids?: string[];
  };
}

/** The handler that saw a reply, and will log it. */
export interface Logger {
  readonly loop: object;
  readonly report: Report;
  /** Steps that its `flush` takes first. */
  readonly beforeFlush: Set<() => void>;
  log(exchange: Exchange): void;
}

/** What a model said in a call, or what a part of that call gave as its answer. */
export interface Reply {
  exchange: Exchange;
  said: ModelReply;
  logger: Logger;
  /** False for a step that only asks for tools. */
  isAnswer: boolean;
  injection: Injection | undefined;
  /** Its prompt held the injected text, which a rewriter's or a grader's does not. */
  isInformed: boolean;
  /** It is a fixed step of its call. */
  isStep: boolean;
  /** A middleware logs its turn. */
  hasMiddleware: boolean;
  /** The part that gave it. */
  part?: Call;
}
