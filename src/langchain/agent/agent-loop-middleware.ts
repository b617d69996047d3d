import type { AgentMiddleware } from "langchain";
import { z } from "zod/v4";
import { functionSchema } from "../../protocol/schemas.js";
import { lazy } from "../../support/lazy.js";
import { parseOptions } from "../../support/parse.js";
import { filterFields, type SearchFilter } from "../inject/find-memories.js";
import type { MemoryFormatter } from "../inject/format-memories.js";
import { type LoggingOptions, loggingFields } from "../log/logging-options.js";
import { AgentTurns } from "./agent-turns.js";

export interface AgentLoopMiddlewareOptions extends LoggingOptions {
  /** `false` only logs. Default: `{ limit: 3 }`. */
  search?: false | SearchFilter;
  /** Renders the text added to the system message, when there are facts. Default: a heading, then `formatMemories`. */
  formatMemories?: MemoryFormatter;
}

const schema = lazy(() =>
  z.strictObject({
    ...loggingFields(),
    search: z.literal(false).or(z.strictObject(filterFields())).optional(),
    formatMemories: functionSchema<MemoryFormatter>().optional(),
  }),
);

/** For `createAgent`: puts the fitting corrections in each model call of a turn, and logs its final answer once. */
export function agentLoopMiddleware(
  options: AgentLoopMiddlewareOptions,
): AgentMiddleware<undefined, undefined, unknown> {
  const turns = new AgentTurns(parseOptions("agentLoopMiddleware", schema(), options));
  return {
    name: "AgentLoopMiddleware",
    // Earlier hooks would see the question before piiMiddleware does, or leave facts in saved state.
    wrapModelCall: (request, handler) => turns.aroundModelCall(request, handler),
    afterAgent: (state, runtime) => turns.finish(state, runtime),
  };
}
