import { AgentLoopError } from "../../support/agent-loop-error.js";

export function notFound(what: "turn" | "memory" | "change"): AgentLoopError {
  const hint = what === "turn" ? " Pass its `turn_id`; turns expire after 30 days." : "";
  return new AgentLoopError(`There is no ${what} with this id.${hint}`, { code: "not_found", status: 404 });
}

export function conflict(message: string): AgentLoopError {
  return new AgentLoopError(message, { code: "conflict", status: 409 });
}

export function setupError(problem: string, cause?: unknown): AgentLoopError {
  return new AgentLoopError(`LocalAgentLoop: ${problem}`, { code: "invalid_setup", cause });
}

export const isId = (id: unknown): id is string => typeof id === "string" && /^\w{1,100}$/.test(id);

/** Keeps anything but a possible id away from the drivers, one of which aborts on an odd argument. */
export function requireId(id: unknown, what: "turn" | "memory" | "change"): string {
  if (!isId(id)) throw notFound(what);
  return id;
}
