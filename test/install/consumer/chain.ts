import { ChatOpenAI } from "@langchain/openai";
import { AgentLoop, AgentLoopRetriever, memorySearchTool } from "agentloop-langchain";
import { askHeadline } from "./headline.js";

async function main(): Promise<void> {
  const loop = new AgentLoop({ timeoutMs: 60_000 });
  const answer = await askHeadline(new ChatOpenAI({ model: "gpt-4o" }), { loop });
  const [document] = await new AgentLoopRetriever({ loop }).invoke("limit");
  const found: string = await memorySearchTool({ loop }).invoke({ query: "limit" });
  // It ends without a flush, as scripts do.
  console.log(answer, document?.pageContent, found);
}

main();
