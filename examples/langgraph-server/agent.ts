// An agent under LangGraph's server. Set AGENTLOOP_API_KEY and AGENTLOOP_BASE_URL, as `agentloop-langchain serve`
// prints them, and in this folder run `npx @langchain/langgraph-cli dev`, then `npx tsx client.ts`.
import { AgentLoop } from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent } from "langchain";
import { chooseModel } from "../model.js";

// The server brings the checkpointer, and each of its threads becomes a session.
export const agent = createAgent({
  model: await chooseModel(),
  middleware: [agentLoopMiddleware({ loop: new AgentLoop() })],
});
