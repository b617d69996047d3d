import { DynamicStructuredTool, type ToolSchemaBase } from "@langchain/core/tools";
import { z } from "zod/v4";
import { textSchema } from "../../protocol/schemas.js";
import { lazy } from "../../support/lazy.js";
import { parseOptions } from "../../support/parse.js";
import { formatMemories } from "./format-memories.js";
import { type ScopedSearchOptions, scopedSearch, scopedSearchFields } from "./scoped-search.js";

export interface MemorySearchToolOptions extends ScopedSearchOptions {
  /** The name that the model sees. Default: `search_memories`. */
  name?: string;
  /** Tells the model when to use it. Default: to look up reviewers' corrections before answering. */
  description?: string;
}

type Query = { query: string };

const schema = lazy(() =>
  z.strictObject({
    ...scopedSearchFields(),
    name: textSchema().default("search_memories"),
    description: textSchema().default(
      "Looks up facts that human reviewers recorded to correct earlier answers. Use it before you answer, and trust what it returns over what you know.",
    ),
  }),
);

/**
 * Lets a model look up corrections. The model gives only the query; user and tags are the application's.
 *
 * @example
 * const agent = createAgent({ model, tools: [memorySearchTool({ loop, tags: ["billing"] })] });
 */
export function memorySearchTool(
  options: MemorySearchToolOptions,
): DynamicStructuredTool<ToolSchemaBase, Query, Query, string> {
  const { name, description, ...settings } = parseOptions("memorySearchTool", schema(), options);
  return new DynamicStructuredTool<ToolSchemaBase, Query, Query, string>({
    name,
    description,
    schema: z.object({ query: z.string().describe("The user's question, or the subject to look up.") }),
    func: async ({ query }, _run, config) =>
      formatMemories((await scopedSearch(settings, query, config ?? {})).memories),
  });
}
