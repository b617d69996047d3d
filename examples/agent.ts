// In an agent, one middleware does both halves.
import { LocalAgentLoop } from "agentloop-langchain/local";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent } from "langchain";
import { chooseModel } from "./model.js";
import { refundCorrection } from "./shop.js";

const loop = new LocalAgentLoop();
const agent = createAgent({ model: await chooseModel(), middleware: [agentLoopMiddleware({ loop })] });

await loop.annotate(refundCorrection);
const { messages } = await agent.invoke({
  messages: [{ role: "user", content: "When will my refund arrive?" }],
});
console.log(`${messages.at(-1)?.text}\nTurns to review: ${(await loop.pendingTurns()).length}`);
