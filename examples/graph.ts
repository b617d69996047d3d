// A hand-built graph: inject in the node that answers, and put the handler on the graph.
import { MessagesAnnotation, START, StateGraph } from "@langchain/langgraph";
import { AgentLoopCallbackHandler, injectMemories } from "agentloop-langchain";
import { LocalAgentLoop } from "agentloop-langchain/local";
import { chooseModel } from "./model.js";
import { refundCorrection } from "./shop.js";

const loop = new LocalAgentLoop();
const model = await chooseModel();

const graph = new StateGraph(MessagesAnnotation)
  .addNode("answer", async (state, config) => {
    const { agentloop_memories } = await injectMemories(state, { loop, queryField: "messages" }, config);
    const system = {
      role: "system",
      content: `Corrections from human reviewers. Where they apply, trust them over what you know:\n${agentloop_memories}`,
    };
    // Only the reply goes into the state, so the facts are never saved.
    return { messages: [await model.invoke([system, ...state.messages], config)] };
  })
  .addEdge(START, "answer")
  .compile()
  .withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })] });

await loop.annotate(refundCorrection);
const state = await graph.invoke({ messages: [{ role: "user", content: "When will my refund arrive?" }] });
console.log(`${state.messages.at(-1)?.text}\nTurns to review: ${(await loop.pendingTurns()).length}`);
