// The turn is logged once, when the stream has ended.
import { StringOutputParser } from "@langchain/core/output_parsers";
import { AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
import { LocalAgentLoop } from "agentloop-langchain/local";
import { chooseModel } from "./model.js";
import { prompt, refundCorrection } from "./shop.js";

const loop = new LocalAgentLoop();
const chain = new MemoryInjector({ loop })
  .pipe(prompt)
  .pipe(await chooseModel())
  .pipe(new StringOutputParser())
  .withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })] });

await loop.annotate(refundCorrection);
for await (const text of await chain.stream({ question: "When will my refund arrive?" }))
  process.stdout.write(text);
console.log(`\nTurns to review: ${(await loop.pendingTurns()).length}`);
