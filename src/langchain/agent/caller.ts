// An agent that a node or a tool invokes without its config loses the call's metadata and its run. The ambient config
// still tells of both as the agent starts, and LangGraph hands that config's `configurable` down to the agent's steps.
import type { RunnableConfig } from "@langchain/core/runnables";
import { AsyncLocalStorageProviderSingleton } from "@langchain/core/singletons";
import { graphOf, nodeMessages, runningNode } from "../graph-config.js";

const GIVEN = Symbol.for("agentloop-langchain.given");
const AGENT = Symbol.for("agentloop-langchain.agent");

export interface CallingAgent {
  /** Its checkpoint namespace. */
  graph: string;
  messages: unknown[];
  given: unknown;
}

/** Does nothing outside a graph. */
export function noteCaller(): void {
  const ambient: RunnableConfig = AsyncLocalStorageProviderSingleton.getRunnableConfig() ?? {};
  const { configurable } = ambient;
  const node = runningNode(ambient);
  if (!configurable || node === undefined) return;
  const given = givenIn(ambient);
  if (/(^|\|)tools:[^|]*$/.test(node)) {
    const agent: CallingAgent = { graph: graphOf(node), messages: nodeMessages(ambient), given };
    Reflect.set(configurable, AGENT, agent);
  }
  // A copy, since one node may serve several users with one `configurable`.
  ambient.configurable = { ...configurable, [GIVEN]: given };
}

/** The call's `metadata.agentloop`, also where it was dropped on the way. */
export function givenIn({ metadata, configurable = {} }: RunnableConfig): unknown {
  return metadata?.agentloop ?? Reflect.get(configurable, GIVEN);
}

/** The nearest agent whose tool has started one with the middleware. */
export function callingAgent({ configurable = {} }: RunnableConfig): CallingAgent | undefined {
  return Reflect.get(configurable, AGENT);
}
