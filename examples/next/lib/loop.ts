import { LocalAgentLoop } from "agentloop-langchain/local";

// A reload in development runs this file again, and each route may get its own copy of it.
const shared = globalThis as { agentLoop?: LocalAgentLoop };

/** Opens the database on first use, so that `next build` does not. */
export function getLoop(): LocalAgentLoop {
  shared.agentLoop ??= new LocalAgentLoop({ database: process.env.AGENTLOOP_DATABASE });
  return shared.agentLoop;
}
