import { ChatOpenAI } from "@langchain/openai";
import { AgentLoop, memorySearchTool } from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent, tool } from "langchain";
import { z } from "zod";

const loop = new AgentLoop({ timeoutMs: 60_000 });
const own = tool(({ id }) => id, {
  name: "order",
  description: "Finds an order.",
  schema: z.object({ id: z.string() }),
});
const agent = createAgent({
  model: new ChatOpenAI({ model: "gpt-4o" }),
  tools: [own, memorySearchTool({ loop })],
  middleware: [agentLoopMiddleware({ loop })],
});

agent
  .invoke(
    { messages: [{ role: "user", content: "What is the limit?" }] },
    { metadata: { agentloop: { user_id: "u_42" } } },
  )
  .then(({ messages }) => console.log(messages.at(-1)?.text));
