import { ChatPromptTemplate } from "@langchain/core/prompts";
import { tool } from "@langchain/core/tools";
import { AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
import { z } from "zod";
import { drain } from "./helpers.js";

export const prompt = ChatPromptTemplate.fromMessages([
  ["system", "Facts:\n{agentloop_memories}"],
  ["user", "{question}"],
]);

export function headline(loop, model, logging = {}, template: any = prompt): any {
  const handler = new AgentLoopCallbackHandler({ loop, ...logging });
  const chain = new MemoryInjector({ loop }).pipe(template).pipe(model.withConfig({ callbacks: [handler] }));
  return Object.assign(chain, { handler });
}

export const CALL_MODES = {
  invoke: (runnable, input, config?) => runnable.invoke(input, config),
  batch: (runnable, input, config?) => runnable.batch([input], config),
  stream: (runnable, input, config?) => drain(runnable.stream(input, config)),
  streamEvents: (runnable, input, config?) =>
    drain(runnable.streamEvents(input, { ...config, version: "v2" })),
};

export const perCall = (agentloop) => ({ metadata: { agentloop } });

export const ask = (content) => ({ messages: [{ role: "user", content }] });

export const lookupTool = (run: any = () => "Order 7 has shipped.", options = {}) =>
  tool(run, { name: "lookup", description: "Looks up an order.", schema: z.object({}), ...options });
