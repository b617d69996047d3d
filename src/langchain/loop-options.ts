import { z } from "zod/v4";
import type { Loop } from "../loop.js";
import { functionSchema } from "../protocol/schemas.js";
import { lazy } from "../support/lazy.js";
import type { ErrorHandler } from "../support/reporter.js";

/** The options that every LangChain part has. */
export interface LoopOptions {
  /** An `AgentLoop`, a `LocalAgentLoop`, or anything with `search` and `logTurn`. Required. */
  loop: Loop;
  /** Receives what goes wrong. Default: the loop's `onError` for its own failures, else one `console.warn` a kind. */
  onError?: ErrorHandler;
}

export const loopFields = lazy(() => ({
  loop: z.custom<Loop>(
    (value) => typeof (value as Loop)?.search === "function" && typeof (value as Loop).logTurn === "function",
    "must have `search` and `logTurn`: pass { loop: new AgentLoop() } or { loop: new LocalAgentLoop() }",
  ),
  onError: functionSchema<ErrorHandler>().optional(),
}));
