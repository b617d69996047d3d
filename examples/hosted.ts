// Reads AGENTLOOP_API_KEY. With AGENTLOOP_BASE_URL too, it talks to your own `agentloop-langchain serve`.
import { AgentLoop, AgentLoopCallbackHandler, MemoryInjector, maskPII } from "agentloop-langchain";
import { chooseModel } from "./model.js";
import { prompt } from "./shop.js";

const loop = new AgentLoop({ mask: maskPII });
const model = await chooseModel();
const chain = new MemoryInjector({ loop })
  .pipe(prompt)
  .pipe(model.withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })] }));

const answer = await chain.invoke(
  { question: "How long does a refund take?" },
  { metadata: { agentloop: { user_id: "u_42" } } },
);
console.log(answer.text, await loop.close());
