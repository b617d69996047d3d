export type { Correction, MemoryEdit, MemoryFilter, Paging, TurnFilter } from "./local/arguments.js";
export { LocalAgentLoop } from "./local/local-agent-loop.js";
export type { LocalAgentLoopOptions } from "./local/options.js";
export type { Change, PendingTurn, StoredMemory } from "./local/store/records.js";
