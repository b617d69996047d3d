export { AgentLoop } from "./client/agent-loop.js";
export { maskPII } from "./client/mask/mask-pii.js";
export type { AgentLoopOptions } from "./client/options.js";
export type { AgentLoopCallOptions } from "./langchain/call-options.js";
export {
  AgentLoopRetriever,
  type AgentLoopRetrieverOptions,
} from "./langchain/inject/agent-loop-retriever.js";
export { formatMemories } from "./langchain/inject/format-memories.js";
export { injectMemories, type MemoryInjectorOptions } from "./langchain/inject/inject-memories.js";
export {
  MemoryInjector,
  MemoryInjector as AgentLoopMemoryInjector,
} from "./langchain/inject/memory-injector.js";
export { type MemorySearchToolOptions, memorySearchTool } from "./langchain/inject/memory-search-tool.js";
export {
  AgentLoopCallbackHandler,
  type AgentLoopCallbackHandlerOptions,
} from "./langchain/log/callback-handler.js";
export type {
  Annotation,
  Annotation as AnnotateOptions,
  AnnotationReply,
  AnnotationReply as AnnotateResponse,
  LogTurnOptions,
  Loop,
  Memory,
  Rating,
  RootCause,
  SearchOptions,
  Signals as TurnSignals,
  Signals,
  Turn,
  TurnReply as LogTurnResponse,
  TurnReply,
} from "./loop.js";
export type { DeliveryTotals } from "./protocol/tally.js";
export { AgentLoopError } from "./support/agent-loop-error.js";
