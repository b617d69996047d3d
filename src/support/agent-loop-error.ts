const marker = Symbol.for("agentloop-langchain.error");

/** What kind of thing went wrong; `docs/failure-and-delivery.md` describes each. */
export type AgentLoopErrorCode =
  | "invalid_setup"
  | "invalid_input"
  | "not_found"
  | "conflict"
  | "request_failed"
  | "search_failed"
  | "turn_delayed"
  | "turn_dropped"
  | "turns_unsent"
  | "hook_failed"
  | "spool_failed"
  | "store_failed";

interface Details {
  code?: AgentLoopErrorCode;
  status?: number;
  body?: string;
  retryAfterMs?: number;
  cause?: unknown;
}

/**
 * Every error that this package throws or hands to `onError`.
 *
 * @example
 * const loop = new AgentLoop({
 *   onError(error: AgentLoopError) {
 *     if (error.code === "turn_dropped") console.error(error.message);
 *   },
 * });
 */
export class AgentLoopError extends Error {
  override readonly name: string = "AgentLoopError";
  readonly code: AgentLoopErrorCode;
  /** The HTTP status, or 0 when there was no reply. */
  readonly status: number;
  /** The reply's text, or `""`. */
  readonly body: string;
  /** How long the service asked callers to wait, if it did. */
  readonly retryAfterMs: number | undefined;

  constructor(
    message: string,
    { code = "request_failed", status = 0, body = "", retryAfterMs, cause }: Details = {},
  ) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.status = status;
    this.body = body;
    this.retryAfterMs = retryAfterMs;
    Object.defineProperty(this, marker, { value: true });
  }

  /** Keeps `instanceof` true across the ESM and CommonJS builds, and across copies of the package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === "object" && value !== null && marker in value;
  }
}

export function messageOf(error: unknown): string {
  if (typeof error === "string") return error;
  const message = (error as { message?: unknown } | null | undefined)?.message;
  return typeof message === "string" ? message : "unknown error";
}
