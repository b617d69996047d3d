// What LangGraph's config says about the place of a call. All that we read of its internals is here.
import type { RunnableConfig } from "@langchain/core/runnables";

interface Saved {
  checkpoint: { channel_values: Record<string, unknown> };
}

interface Checkpointer {
  getTuple(config: RunnableConfig): Promise<Saved | undefined>;
  list(config: RunnableConfig, options: { filter: object; limit: number }): AsyncIterable<Saved>;
}

/** A graph that a call is inside of, and its node that holds the call. Both are checkpoint namespaces. */
export interface Enclosing {
  graph: string;
  node: string;
}

/** The earliest step at which a thread's second call can reach a model. */
const FIRST_STEP_OF_LATER_CALL = 3;

/** Names the running node, after those around it: `tools:<id>|model_request:<id>`. */
export function namespaceOf({ metadata }: RunnableConfig): string | undefined {
  const namespace = metadata?.langgraph_checkpoint_ns;
  return typeof namespace === "string" ? namespace : undefined;
}

/** The same, where `configurable` is one that LangGraph made for that node. */
export function runningNode({ configurable }: RunnableConfig): string | undefined {
  return configurable?.__pregel_task_id ? configurable.checkpoint_ns : undefined;
}

/** Empty for the outermost graph. */
export function graphOf(namespace = ""): string {
  return namespace.slice(0, Math.max(0, namespace.lastIndexOf("|")));
}

/** The graphs around the one that is running, innermost first. */
export function enclosingGraphs(config: RunnableConfig): Enclosing[] {
  const enclosing: Enclosing[] = [];
  for (let node = graphOf(namespaceOf(config)); node !== ""; node = graphOf(node))
    enclosing.push({ graph: graphOf(node), node });
  return enclosing;
}

export function isInTool(namespace = ""): boolean {
  return /(^|\|)tools:/.test(namespace);
}

/** An object that LangGraph makes for one run, and hands to each step in it. A tool that drops its config loses it. */
export function runOf(config: RunnableConfig): object | undefined {
  return (config as { writer?: object }).writer;
}

/** It reaches all that runs inside the outermost graph, but a caller may give it to many runs, or to none. */
export function outermostSignalOf({ configurable }: RunnableConfig): object | undefined {
  return configurable?.__pregel_abort_signals?.externalAbortSignal;
}

export function checkpointerOf({ configurable }: RunnableConfig): Checkpointer | undefined {
  return configurable?.__pregel_checkpointer || undefined;
}

/** False when every message is known to have come with this call. */
export function mayHaveSavedMessages(config: RunnableConfig): boolean {
  const isNewThread =
    graphOf(namespaceOf(config)) === "" && Number(config.metadata?.langgraph_step) < FIRST_STEP_OF_LATER_CALL;
  return checkpointerOf(config) !== undefined && !isNewThread;
}

/** The messages in the state that the running node was given. */
export function nodeMessages({ configurable }: RunnableConfig): unknown[] {
  const messages = configurable?.__pregel_scratchpad?.currentTaskInput?.messages;
  return Array.isArray(messages) ? messages : [];
}

/** The messages of an enclosing graph, as last saved. */
export async function savedMessages(config: RunnableConfig, { graph }: Enclosing): Promise<unknown[]> {
  const { thread_id, checkpoint_map } = config.configurable ?? {};
  const place = { thread_id, checkpoint_ns: graph, checkpoint_id: checkpoint_map?.[graph] };
  const saved = await checkpointerOf(config)?.getTuple({ configurable: place });
  const messages = saved?.checkpoint.channel_values.messages;
  return Array.isArray(messages) ? messages : [];
}

/** The messages that the thread's latest call was given. */
export async function inputMessages(config: RunnableConfig): Promise<unknown[]> {
  const configurable = { thread_id: config.configurable?.thread_id, checkpoint_ns: "" };
  const inputs = checkpointerOf(config)?.list({ configurable }, { filter: { source: "input" }, limit: 1 });
  for await (const { checkpoint } of inputs ?? [])
    return [(checkpoint.channel_values.__start__ as { messages?: unknown } | undefined)?.messages].flat();
  return [];
}
