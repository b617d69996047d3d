import { parseCallbackConfigArg } from "@langchain/core/callbacks/manager";
import { Document } from "@langchain/core/documents";
import { BaseRetriever, type BaseRetrieverInput } from "@langchain/core/retrievers";
import { ensureConfig, type RunnableConfig } from "@langchain/core/runnables";
import { z } from "zod/v4";
import type { Memory } from "../../loop.js";
import { lazy } from "../../support/lazy.js";
import { parseOptions } from "../../support/parse.js";
import { withQuestion } from "./format-memories.js";
import { recordInjection } from "./record-injection.js";
import { type ScopedSearchOptions, scopedSearch, scopedSearchFields } from "./scoped-search.js";

/** `tags` narrows the search. For tags in traces, use `withConfig({ tags })`. */
export interface AgentLoopRetrieverOptions extends ScopedSearchOptions, Omit<BaseRetrieverInput, "tags"> {}

type MemoryMetadata = Omit<Memory, "id" | "fact">;

const schema = lazy(() =>
  z.strictObject({
    ...scopedSearchFields(),
    callbacks: z.any().optional(),
    metadata: z.any().optional(),
    verbose: z.any().optional(),
  }),
);

/**
 * Memories as documents. When the search fails, it finds none.
 *
 * @example
 * const documents = await new AgentLoopRetriever({ loop, limit: 5 }).invoke("How long does a refund take?");
 */
export class AgentLoopRetriever extends BaseRetriever<MemoryMetadata> {
  static override lc_name(): string {
    return "AgentLoopRetriever";
  }

  lc_namespace: string[] = ["agentloop_langchain", "retrievers"];
  readonly #settings: ScopedSearchOptions;

  constructor(options: AgentLoopRetrieverOptions) {
    const { callbacks, metadata, verbose, ...settings } = parseOptions(
      "AgentLoopRetriever",
      schema(),
      options,
    );
    super({ callbacks, metadata, verbose });
    this.#settings = settings;
  }

  override async invoke(query: string, options?: RunnableConfig): Promise<Array<Document<MemoryMetadata>>> {
    const config = ensureConfig(parseCallbackConfigArg(options));
    // The base class emits the events but passes no config on, so it runs on a stand-in that knows this call's.
    const forThisCall = Object.create(this, {
      _getRelevantDocuments: { value: () => this.#find(query, config) },
    });
    return super.invoke.call(forThisCall, query, config);
  }

  override _getRelevantDocuments(query: string): Promise<Array<Document<MemoryMetadata>>> {
    return this.#find(query, ensureConfig());
  }

  async #find(query: string, config: RunnableConfig): Promise<Array<Document<MemoryMetadata>>> {
    const found = await scopedSearch(this.#settings, query, config);
    const { memories } = found;
    // The caller does the formatting, so the first fact stands for them all when the handler looks in a prompt.
    if (memories[0]) recordInjection({ ...found, block: memories[0].fact }, config);
    return memories.map(toDocument);
  }
}

/** Most chains show the model `pageContent` alone, so the fact's question belongs there. */
function toDocument(memory: Memory): Document<MemoryMetadata> {
  const { id, fact: _, ...metadata } = memory;
  return new Document({ id: id || undefined, pageContent: withQuestion(memory), metadata });
}
