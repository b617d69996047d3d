// LangGraph's `createReactAgent` takes no middleware: inject in its prompt, and put the handler on the agent.
import { tool } from "@langchain/core/tools";
import { createReactAgent } from "@langchain/langgraph/prebuilt";
import { AgentLoopCallbackHandler, injectMemories } from "agentloop-langchain";
import { LocalAgentLoop } from "agentloop-langchain/local";
import { z } from "zod";
import { chooseModel } from "./model.js";
import { formatPages, helpPages, printQueue, refundCorrection } from "./shop.js";

const loop = new LocalAgentLoop();
await loop.annotate(refundCorrection);

const searchHelp = tool((input) => helpPages.invoke(input.query).then(formatPages), {
  name: "search_help",
  description: "Searches the shop's help pages.",
  schema: z.object({ query: z.string() }),
});

const agent = createReactAgent({
  llm: await chooseModel(),
  tools: [searchHelp],
  // What this returns goes to the model and not into the state, so the facts are never saved.
  async prompt(state, config) {
    const { agentloop_memories } = await injectMemories(state, { loop, queryField: "messages" }, config);
    return [
      {
        role: "system",
        content: `Corrections from human reviewers. Where they apply, trust them over what you know:\n${agentloop_memories}`,
      },
      ...state.messages,
    ];
  },
}).withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop, evidence: true })] });

const { messages } = await agent.invoke({
  messages: [{ role: "user", content: "When will my refund arrive?" }],
});
console.log(messages.at(-1)?.text);
await printQueue(loop);
