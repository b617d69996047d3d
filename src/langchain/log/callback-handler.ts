import { BaseCallbackHandler } from "@langchain/core/callbacks/base";
import type { Serialized } from "@langchain/core/load/serializable";
import type { BaseMessage } from "@langchain/core/messages";
import type { LLMResult } from "@langchain/core/outputs";
import { z } from "zod/v4";
import type { DeliveryTotals, FlushOptions } from "../../protocol/tally.js";
import { lazy } from "../../support/lazy.js";
import { parseOptions } from "../../support/parse.js";
import type { Evidence } from "../call/evidence.js";
import { HANDLER, type HandlerLink, type Run, type RunStart } from "../call/run-tree.js";
import { askedIn } from "../conversation/question.js";
import { type Prompt, readPrompt, readTextPrompt } from "../read/read-prompt.js";
import { unclaimedOn } from "../unlinked/unclaimed.js";
import { type CallTracker, type ModelStart, trackerOf } from "./call-tracker.js";
import { type LoggingOptions, loggingFields } from "./logging-options.js";
import { TurnLogger } from "./turn-logger.js";

export type AgentLoopCallbackHandlerOptions = LoggingOptions;

type Fields = Record<string, unknown>;

const schema = lazy(() => z.strictObject(loggingFields()));

/**
 * Logs one turn for each question. It never throws and never waits for the network.
 *
 * @example
 * const handler = new AgentLoopCallbackHandler({ loop, evidence: true });
 * await chain.invoke({ question }, { callbacks: [handler], metadata: { agentloop: { user_id: "u_42" } } });
 */
export class AgentLoopCallbackHandler extends BaseCallbackHandler {
  static override lc_name(): string {
    return "AgentLoopCallbackHandler";
  }

  override get lc_namespace(): ["langchain_core", "callbacks", string] {
    return ["langchain_core", "callbacks", "agentloop_langchain"];
  }

  name: string = "agentloop_callback_handler";
  readonly #logger: TurnLogger;
  readonly #tracker: CallTracker;
  readonly #wantsEvidence: boolean;

  constructor(options: AgentLoopCallbackHandlerOptions) {
    // On LangChain's shared queue a turn could wait behind any slow handler, and miss a flush.
    super({ _awaitHandler: true });
    const settings = parseOptions("AgentLoopCallbackHandler", schema(), options);
    this.#logger = new TurnLogger(settings);
    this.#tracker = trackerOf(settings.loop);
    this.#wantsEvidence = settings.evidence;
    const listener = lazy(() =>
      Object.assign(new AgentLoopCallbackHandler(options), { ignoreChain: true, ignoreLLM: true }),
    );
    const link: HandlerLink = { runs: this.#tracker.runs, ...(settings.evidence && { listener }) };
    Object.defineProperty(this, HANDLER, { value: link });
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
    const model = { runId, parentRunId, extraParams, metadata, tags };
    this.#startModel((loop) => readPrompt(loop, messages[0] ?? []), model);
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
    const model = { runId, parentRunId, extraParams, metadata, tags };
    this.#startModel((loop) => readTextPrompt(loop, prompts[0] ?? ""), model);
  }

  override handleLLMEnd(result: LLMResult, runId: string): void {
    this.#logger.guard(() => this.#tracker.endModel(runId, result, this.#logger));
  }

  override handleLLMError(_error: unknown, runId: string): void {
    this.#logger.guard(() => this.#tracker.failModel(runId));
  }

  // The parameters are in the order in which LangChain passes them; some releases declare another.
  override handleChainStart(
    _chain: Serialized,
    input: Fields,
    runId: string,
    parentRunId?: string,
    tags?: string[],
    metadata?: Fields,
  ): void {
    // LangChain's stand-in for an input that is streamed in.
    const readAsked: RunStart["readAsked"] = () =>
      input?.input === "" ? null : askedIn(this.#logger.loop, input);
    this.#startRun({ kind: "chain", runId, parentRunId, tags, metadata, readAsked });
  }

  override handleChainEnd(
    output: Fields,
    runId: string,
    _parentRunId?: string,
    _tags?: string[],
    streamed?: { inputs?: Fields },
  ): void {
    this.#logger.guard(() => this.#tracker.endRun(runId, { output }, streamed?.inputs));
  }

  override handleChainError(error: unknown, runId: string): void {
    this.#logger.guard(() => this.#tracker.failRun(runId, error));
  }

  override handleToolStart(
    tool: Serialized,
    input: string,
    runId: string,
    parentRunId?: string,
    tags?: string[],
    metadata?: Fields,
    name?: string,
  ): void {
    this.#startRun({ kind: "tool", runId, parentRunId, tags, metadata }, (run) =>
      this.#evidenceOf(run)?.startTool(runId, name ?? String(tool.id.at(-1)), input),
    );
  }

  override handleToolEnd(output: unknown, runId: string): void {
    this.#logger.guard(() =>
      this.#evidenceOf(this.#tracker.endRun(runId, { output }))?.endTool(runId, output),
    );
  }

  override handleToolError(error: unknown, runId: string): void {
    this.#logger.guard(() => this.#evidenceOf(this.#tracker.failRun(runId, error))?.endTool(runId, error));
  }

  override handleRetrieverStart(
    _retriever: Serialized,
    _query: string,
    runId: string,
    parentRunId?: string,
    tags?: string[],
    metadata?: Fields,
  ): void {
    this.#startRun({ kind: "retriever", runId, parentRunId, tags, metadata });
  }

  override handleRetrieverEnd(documents: unknown, runId: string, parentRunId?: string): void {
    this.#logger.guard(() => {
      const run = this.#tracker.endRun(runId, { output: documents });
      // A retriever that filters or merges others has the last word.
      if (!this.#tracker.runs.get(parentRunId)?.isInRetriever) this.#evidenceOf(run)?.addDocuments(documents);
    });
  }

  override handleRetrieverError(error: unknown, runId: string): void {
    this.handleChainError(error, runId);
  }

  #evidenceOf(run: Run | undefined): Evidence | undefined {
    return this.#wantsEvidence ? run?.call.evidence : undefined;
  }

  #startModel(read: (loop: object) => Prompt, model: ModelStart): void {
    this.#logger.guard(() => this.#tracker.startModel(read(this.#logger.loop), model, this.#logger));
  }

  #startRun(start: RunStart, onStarted?: (run: Run) => void): void {
    this.#logger.guard(() => {
      const run = this.#tracker.startRun(start, this.#logger);
      if (run) onStarted?.(run);
    });
  }
}
