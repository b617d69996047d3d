// Runs before each file in a worker that other files have used, so that their order makes no difference.
import { AsyncLocalStorage } from "node:async_hooks";
import { AsyncLocalStorageProviderSingleton } from "@langchain/core/singletons";
import { vi } from "vitest";

vi.useRealTimers();
vi.unstubAllGlobals();

// The libraries stay loaded, while the package starts afresh, its process-wide state included.
vi.resetModules();
for (const key of Object.getOwnPropertySymbols(globalThis)) {
  if (key.description?.startsWith("agentloop-langchain.")) delete globalThis[key];
}
// Each fresh start adds the package's exit listeners again.
process.setMaxListeners(0);

// An earlier file may or may not have loaded LangGraph, which does this.
AsyncLocalStorageProviderSingleton.initializeGlobalInstance(new AsyncLocalStorage());

// Every child process would parse these certificates as it starts, and none has a use for them.
delete process.env.NODE_EXTRA_CA_CERTS;
