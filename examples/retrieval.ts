// One model call rewrites a follow-up, pages are retrieved, and a second call answers. That is one turn, with
// the user's own words, the answer that they saw, and the pages behind it.
import { StringOutputParser } from "@langchain/core/output_parsers";
import { ChatPromptTemplate } from "@langchain/core/prompts";
import { RunnablePassthrough } from "@langchain/core/runnables";
import { AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
import { LocalAgentLoop } from "agentloop-langchain/local";
import { chooseModel } from "./model.js";
import { formatPages, helpPages, printQueue, refundCorrection } from "./shop.js";

const loop = new LocalAgentLoop();
await loop.annotate(refundCorrection);
const model = await chooseModel();

const ask = (instruction: string) =>
  ChatPromptTemplate.fromMessages([
    ["system", instruction],
    ["placeholder", "{history}"],
    ["user", "{question}"],
  ])
    .pipe(model)
    .pipe(new StringOutputParser());

const rewrite = ask("Rewrite the last question so that it stands alone. Reply with the question only.");
const answer = ask("Answer from these pages:\n{pages}\n\nCorrections overrule them:\n{agentloop_memories}");

const chain = new MemoryInjector({ loop, historyField: "history" })
  .pipe(RunnablePassthrough.assign({ pages: rewrite.pipe(helpPages).pipe(formatPages) }))
  .pipe(answer);

const history = [
  { role: "user", content: "Can I get a refund?" },
  { role: "assistant", content: "Yes, within 30 days." },
];
const stream = await chain.stream(
  { question: "How long does it take?", history },
  { callbacks: [new AgentLoopCallbackHandler({ loop, evidence: true })] },
);
for await (const text of stream) process.stdout.write(text);
console.log();
await printQueue(loop);
