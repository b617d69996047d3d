import { BaseCallbackHandler } from "@langchain/core/callbacks/base";
import type { Serialized } from "@langchain/core/load/serializable";
import type { Evidence } from "./evidence.js";

/** Collects the evidence of one call of `injector.pipe`, for a handler that is on the model alone. */
export class EvidenceListener extends BaseCallbackHandler {
  name: string = "agentloop_evidence";
  readonly #evidence: Evidence;
  /** For each running retriever, whether another one called it. */
  readonly #isNested = new Map<string | undefined, boolean>();

  constructor(evidence: Evidence) {
    super({ _awaitHandler: true, ignoreChain: true, ignoreLLM: true });
    this.#evidence = evidence;
  }

  override copy(): this {
    return this;
  }

  override handleRetrieverStart(
    _retriever: Serialized,
    _query: string,
    runId: string,
    parentRunId?: string,
  ): void {
    this.#isNested.set(runId, this.#isNested.has(parentRunId));
  }

  override handleRetrieverEnd(documents: unknown, runId: string): void {
    if (!this.#isNested.get(runId)) this.#evidence.addDocuments(documents);
  }

  override handleToolStart(
    tool: Serialized,
    input: string,
    runId: string,
    _parentRunId?: string,
    _tags?: string[],
    _metadata?: Record<string, unknown>,
    name?: string,
  ): void {
    this.#evidence.startTool(runId, name ?? String(tool.id.at(-1)), input);
  }

  override handleToolEnd(output: unknown, runId: string): void {
    this.#evidence.endTool(runId, output);
  }

  override handleToolError(error: unknown, runId: string): void {
    this.#evidence.endTool(runId, error);
  }
}
