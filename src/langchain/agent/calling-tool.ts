// An agent that a tool invokes without its config loses the call's metadata and its run. The ambient config still
// tells of both as the agent starts, and LangGraph hands that config's `configurable` down to the agent's steps.
import { ensureConfig, type RunnableConfig } from "@langchain/core/runnables";
import { graphOf, namespaceOf, nodeMessages } from "../graph-config.js";

const KEY = Symbol.for("agentloop-langchain.tool");

export interface CallingTool {
  /** The checkpoint namespace of the agent that called it. */
  graph: string;
  /** That agent's messages. */
  messages: unknown[];
  /** The call's `metadata.agentloop`. */
  given: unknown;
}

/** Does nothing outside a tool. Inside, `configurable` was made for that one task. */
export function noteCallingTool(): void {
  const config = ensureConfig();
  const { configurable, metadata } = config;
  if (!configurable || metadata?.langgraph_node !== "tools") return;
  const tool: CallingTool = {
    graph: graphOf(namespaceOf(config)),
    messages: nodeMessages(config),
    given: metadata.agentloop ?? callingToolOf(config)?.given,
  };
  Reflect.set(configurable, KEY, tool);
}

/** The nearest tool that has started an agent with the middleware. */
export function callingToolOf({ configurable }: RunnableConfig): CallingTool | undefined {
  return configurable && Reflect.get(configurable, KEY);
}
