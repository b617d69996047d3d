export { LocalAgentLoop } from "./local/local-agent-loop.js";
export type { LocalAgentLoopOptions } from "./local/options.js";
export type {
  Change,
  Correction,
  MemoryEdit,
  MemoryFilter,
  Paging,
  PendingTurn,
  StoredMemory,
  TurnFilter,
} from "./local/records.js";
