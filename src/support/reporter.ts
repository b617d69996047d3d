import { LRUCache } from "lru-cache";
import { AgentLoopError, type AgentLoopErrorCode, messageOf } from "./agent-loop-error.js";
import { perLoop } from "./process-wide.js";

/** Receives what went wrong. Whatever it throws or returns is kept out of the chain. */
export type ErrorHandler = (error: AgentLoopError) => unknown;

/** `summary` may be printed, so it holds no key and no user text. `cause` reaches only `onError` whole. */
export type Report = (code: AgentLoopErrorCode, summary: string, cause?: unknown) => void;

/** A problem that has stayed away this long is news again. */
const QUIET_MS = 10 * 60_000;

const lastSeen = perLoop("warnings", () => new LRUCache<string, number>({ max: 100 }));

/** Reports to each handler given, or else warns once for this loop. */
export function createReporter(loop: object, ...handlers: Array<ErrorHandler | undefined>): Report {
  return (code, summary, cause) => {
    const { status, body } = cause instanceof AgentLoopError ? cause : { status: 0, body: "" };
    const warning = (): string => summary + printableCause(cause);
    const listeners = new Set(handlers.filter((handler) => handler !== undefined));
    if (listeners.size === 0) return warnOnce(loop, warning());

    const message = cause === undefined ? summary : `${summary} Cause: ${messageOf(cause)}`;
    const error = new AgentLoopError(message, { code, status, body, cause });
    for (const listener of listeners) {
      (async () => listener(error))().catch(() => warnOnce(loop, `onError threw on: ${warning()}`));
    }
  };
}

/** A service's or a hook's own words may quote the user, so only ours are printed. */
function printableCause(cause: unknown): string {
  if (!(cause instanceof AgentLoopError)) return "";
  if (cause.code !== "request_failed") return ` ${cause.message}`;
  if (cause.status === 401) return " HTTP 401: check the API key.";
  if (cause.status) return ` HTTP ${cause.status}.`;
  // What follows a colon is the network's own text, and a number of milliseconds would differ each time.
  return ` ${cause.message.replace(/: [\s\S]*/, ": check `baseUrl`.").replace(/within \d+ ms/, "in time")}`;
}

function warnOnce(loop: object, warning: string): void {
  const seen = lastSeen(loop);
  const last = seen.get(warning);
  seen.set(warning, Date.now());
  if (last === undefined || Date.now() - last > QUIET_MS) console.warn(`[agentloop] ${warning}`);
}
