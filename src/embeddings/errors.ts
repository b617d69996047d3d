import { AgentLoopError } from "../support/agent-loop-error.js";

/** The message may be printed, so it holds no user's text. */
export function modelError(message: string, cause?: unknown): AgentLoopError {
  return new AgentLoopError(`LocalEmbeddings: ${message}`, { code: "invalid_setup", cause });
}
