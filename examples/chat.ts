// A conversation: follow-ups keep their correction, and a change of subject lets it go.
import { MemorySaver } from "@langchain/langgraph";
import { LocalAgentLoop } from "agentloop-langchain/local";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent } from "langchain";
import { chooseModel } from "./model.js";
import { refundCorrection } from "./shop.js";

const loop = new LocalAgentLoop();
const agent = createAgent({
  model: await chooseModel(),
  checkpointer: new MemorySaver(),
  middleware: [agentLoopMiddleware({ loop })],
});
await loop.annotate(refundCorrection);

for (const content of ["How long does a refund take?", "Are you sure?", "Do you have gift wrapping?"]) {
  const { messages } = await agent.invoke(
    { messages: [{ role: "user", content }] },
    { configurable: { thread_id: "chat" } },
  );
  console.log(`\nUser:  ${content}\nAgent: ${messages.at(-1)?.text}`);
}

console.log("\nTurns to review:");
for (const { question, metadata } of await loop.pendingTurns())
  console.log(metadata?.follows ? `  ${question} (follows: ${metadata.follows})` : `  ${question}`);
