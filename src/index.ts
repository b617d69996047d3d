export { AgentLoop } from "./client/agent-loop.js";
export { maskPII } from "./client/mask-pii.js";
export type { AgentLoopOptions } from "./client/options.js";
export { AgentLoopRetriever, type AgentLoopRetrieverOptions } from "./langchain/agent-loop-retriever.js";
export type { AgentLoopCallOptions } from "./langchain/call-options.js";
export {
  AgentLoopCallbackHandler,
  type AgentLoopCallbackHandlerOptions,
} from "./langchain/callback-handler.js";
export { formatMemories } from "./langchain/format-memories.js";
export { injectMemories, type MemoryInjectorOptions } from "./langchain/inject-memories.js";
export { MemoryInjector, MemoryInjector as AgentLoopMemoryInjector } from "./langchain/memory-injector.js";
export { type MemorySearchToolOptions, memorySearchTool } from "./langchain/memory-search-tool.js";
export type {
  Annotation,
  AnnotationReply,
  LogTurnOptions,
  Loop,
  Memory,
  SearchOptions,
  Signals,
  Turn,
  TurnReply,
} from "./loop.js";
export { AgentLoopError } from "./shared/agent-loop-error.js";
export type { DeliveryTotals } from "./shared/tally.js";
