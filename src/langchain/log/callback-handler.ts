import { BaseCallbackHandler } from "@langchain/core/callbacks/base";
import type { Serialized } from "@langchain/core/load/serializable";
import type { BaseMessage } from "@langchain/core/messages";
import type { LLMResult } from "@langchain/core/outputs";
import { z } from "zod/v4";
import type { DeliveryTotals, FlushOptions } from "../../protocol/tally.js";
import { lazy } from "../../support/lazy.js";
import { parseOptions } from "../../support/parse.js";
import { HANDLER_NAME } from "../inject/bind-callbacks.js";
import { unclaimedOn } from "../inject/unclaimed.js";
import { readPrompt, readTextPrompt } from "../read/read-prompt.js";
import { CallTracker } from "./call-tracker.js";
import { type LoggingOptions, loggingFields } from "./logging-options.js";
import { TurnLogger } from "./turn-logger.js";

export type AgentLoopCallbackHandlerOptions = LoggingOptions;

type Fields = Record<string, unknown>;

const schema = lazy(() => z.strictObject(loggingFields()));

/** Logs one turn for each question. It never throws and never waits for the network. */
export class AgentLoopCallbackHandler extends BaseCallbackHandler {
  static override lc_name(): string {
    return "AgentLoopCallbackHandler";
  }

  override get lc_namespace(): ["langchain_core", "callbacks", string] {
    return ["langchain_core", "callbacks", "agentloop_langchain"];
  }

  name: string = HANDLER_NAME;
  readonly #logger: TurnLogger;
  readonly #tracker: CallTracker;

  constructor(options: AgentLoopCallbackHandlerOptions) {
    // On LangChain's shared queue a turn could wait behind any slow handler, and miss a flush.
    super({ _awaitHandler: true });
    const settings = parseOptions("AgentLoopCallbackHandler", schema(), options);
    this.#logger = new TurnLogger(settings);
    this.#tracker = new CallTracker(settings.loop, this.#logger);
    unclaimedOn(settings.loop).hasHandler = true;
  }

  /** Waits for the turns so far to be delivered, and resolves to running totals. Never rejects. */
  flush(options?: FlushOptions): Promise<DeliveryTotals> {
    return this.#logger.flush(options);
  }

  /** A copy would miss the runs that are under way. */
  override copy(): this {
    return this;
  }

  override handleChatModelStart(
    _model: Serialized,
    messages: BaseMessage[][],
    runId: string,
    parentRunId?: string,
    extraParams?: Fields,
    tags?: string[],
    metadata?: Fields,
  ): void {
    this.#logger.guard(() =>
      this.#tracker.start(readPrompt(messages[0] ?? []), { runId, parentRunId, extraParams, metadata, tags }),
    );
  }

  override handleLLMStart(
    _model: Serialized,
    prompts: string[],
    runId: string,
    parentRunId?: string,
    extraParams?: Fields,
    tags?: string[],
    metadata?: Fields,
  ): void {
    this.#logger.guard(() =>
      this.#tracker.start(readTextPrompt(prompts[0] ?? ""), {
        runId,
        parentRunId,
        extraParams,
        metadata,
        tags,
      }),
    );
  }

  override handleLLMEnd(result: LLMResult, runId: string): void {
    this.#logger.guard(() => this.#tracker.end(runId, result));
  }

  override handleLLMError(_error: unknown, runId: string): void {
    this.#logger.guard(() => this.#tracker.fail(runId));
  }

  // The parameters are in the order in which LangChain passes them; some releases declare another.
  override handleChainStart(
    _chain: Serialized,
    input: unknown,
    runId: string,
    parentRunId?: string,
    _tags?: string[],
    metadata?: Fields,
  ): void {
    this.#logger.guard(() => this.#tracker.runs.start("chain", runId, parentRunId, input, metadata));
  }

  override handleChainEnd(output: Fields, runId: string): void {
    this.#logger.guard(() => this.#tracker.runs.end(runId, output));
  }

  override handleChainError(error: unknown, runId: string): void {
    this.#logger.guard(() => this.#tracker.runs.fail(runId, error));
  }

  override handleToolStart(
    _tool: Serialized,
    _input: string,
    runId: string,
    parentRunId?: string,
    _tags?: string[],
    metadata?: Fields,
  ): void {
    this.#logger.guard(() => this.#tracker.runs.start("tool", runId, parentRunId, undefined, metadata));
  }

  override handleToolEnd(_output: unknown, runId: string): void {
    this.#logger.guard(() => this.#tracker.runs.end(runId));
  }

  override handleToolError(error: unknown, runId: string): void {
    this.handleChainError(error, runId);
  }
}
