// The ways in which an application asks a model. Each one takes another path through a provider's package.
import { ChatPromptTemplate } from "@langchain/core/prompts";
import { AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent } from "langchain";
import { drain, recordingLoop } from "../support/helpers.js";

export const QUESTION = "What is the limit?";
export const FACT = "The limit is 5.";

const prompt = ChatPromptTemplate.fromMessages([
  ["system", "Be brief.\n{agentloop_memories}"],
  ["user", "{question}"],
]);

const inChain = (call) => (loop, model) => {
  const chain = new MemoryInjector({ loop, queryField: "question" }).pipe(prompt).pipe(model);
  return call(chain, { question: QUESTION }, { callbacks: [new AgentLoopCallbackHandler({ loop })] });
};

const inAgent = (call) => (loop, model, options) => {
  const agent = createAgent({ model, middleware: [agentLoopMiddleware({ loop })], ...options });
  return call(agent, { messages: [{ role: "user", content: QUESTION }] });
};

const WAYS = {
  "a chain, invoked": inChain((chain, input, config) => chain.invoke(input, config)),
  "a chain, streamed": inChain((chain, input, config) => drain(chain.stream(input, config))),
  "an agent, invoked": inAgent((agent, input) => agent.invoke(input)),
  "an agent, streamed": inAgent((agent, input) => drain(agent.stream(input, { streamMode: "messages" }))),
  "an agent, streamed as events": inAgent((agent, input) =>
    drain(agent.streamEvents(input, { version: "v3" })),
  ),
};

export const CHAINS = Object.keys(WAYS).filter((way) => way.startsWith("a chain"));
export const AGENTS = Object.keys(WAYS).filter((way) => way.startsWith("an agent"));

/** Asks the question once, and gives the turns that were logged. `options` go to an agent. */
export async function ask(way, model, options = {}) {
  const loop = recordingLoop([FACT]);
  await WAYS[way](loop, model, options);
  return loop.turns;
}
