import type { AgentMiddleware } from "langchain";
import { z } from "zod/v4";
import { functionSchema } from "../../protocol/schemas.js";
import { lazy } from "../../support/lazy.js";
import { parseOptions } from "../../support/parse.js";
import type { QueryRewriter } from "../conversation/rewrite-query.js";
import { filterFields, type SearchFilter } from "../inject/find-memories.js";
import type { MemoryFormatter } from "../inject/format-memories.js";
import { type LoggingOptions, loggingFields } from "../log/logging-options.js";
import { AgentTurns } from "./agent-turns.js";
import { noteCaller } from "./caller.js";

export interface AgentLoopMiddlewareOptions extends LoggingOptions {
  /** `false` only logs. Default: `{ limit: 3 }`. */
  search?: false | SearchFilter;
  /** Renders the text that is added, when there are facts. Default: a heading, then `formatMemories`. */
  formatMemories?: MemoryFormatter;
  /** Searches for a follow-up together with the earlier questions that it leans on. Default: true. */
  followUps?: boolean;
  /** Gives the text to search for. When it fails, declines or takes over 2 s, ours is used. Default: none. */
  rewriteQuery?: QueryRewriter;
  /** `"message"` puts the facts with the question, which keeps a long conversation cached. Default: `"system"`. */
  placement?: "system" | "message";
}

const schema = lazy(() =>
  z.strictObject({
    ...loggingFields(),
    search: z.literal(false).or(z.strictObject(filterFields())).optional(),
    formatMemories: functionSchema<MemoryFormatter>().optional(),
    followUps: z.boolean("must be true or false").default(true),
    rewriteQuery: functionSchema<QueryRewriter>().optional(),
    placement: z.enum(["system", "message"], 'must be "system" or "message"').default("system"),
  }),
);

/**
 * For `createAgent`: puts the fitting corrections in each model call of a turn, and logs its final answer once.
 *
 * @example
 * const agent = createAgent({ model, tools, middleware: [agentLoopMiddleware({ loop })] });
 */
export function agentLoopMiddleware(
  options: AgentLoopMiddlewareOptions,
): AgentMiddleware<undefined, undefined, unknown> {
  const turns = new AgentTurns(parseOptions("agentLoopMiddleware", schema(), options));
  return {
    name: "AgentLoopMiddleware",
    // LangChain reads this as it starts an agent, which is all that we are asked while still in the caller's context.
    // The outer agent's `wrapToolCall` would be the plain link, but its mere presence makes a tool's error end the run.
    get stateSchema(): undefined {
      noteCaller();
      return undefined;
    },
    // Earlier hooks would see the question before piiMiddleware does, or leave facts in saved state.
    wrapModelCall: (request, handler) => turns.aroundModelCall(request, handler),
    afterAgent: (state, runtime) => turns.finish(state, runtime),
  };
}
