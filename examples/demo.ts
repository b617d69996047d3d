// npm run demo -- "your question" "your correction" ["the question in other words"]
import { AgentLoopCallbackHandler, formatMemories, MemoryInjector } from "agentloop-langchain";
import { LocalAgentLoop } from "agentloop-langchain/local";
import { chooseModel } from "./model.js";
import { prompt } from "./shop.js";

const given = process.argv.slice(2);
if (given.length === 1 || given.length > 3 || given.some((text) => text.trim() === "")) {
  console.error('Usage: npm run demo -- "your question" "your correction" ["the question in other words"]');
  process.exit(2);
}
const [
  question = "What is the Pix limit at night?",
  correction = "Between 8 pm and 6 am the Pix limit is R$1,000.",
  reworded = given.length > 0
    ? `Please tell me: ${question}`
    : "How much can I send by Pix during the night?",
] = given;

const show = (step: string, text: string): void =>
  console.log(`${step.padEnd(16)}${text.replaceAll("\n", `\n${" ".repeat(16)}`)}`);

const loop = new LocalAgentLoop();
const injector = new MemoryInjector({
  loop,
  formatMemories(memories) {
    show("Injected facts:", formatMemories(memories));
    return formatMemories(memories);
  },
});
const model = await chooseModel();
const chain = injector
  .pipe(prompt)
  .pipe(model.withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })] }));

async function ask(text: string): Promise<void> {
  console.log();
  show("Question:", text);
  show("Answer:", (await chain.invoke({ question: text })).text);
}

await ask(question);
for (const turn of await loop.pendingTurns()) {
  console.log();
  show("Review queue:", `${turn.question} -> ${turn.agent_response}`);
  show("Correction:", correction);
  await loop.correct(turn.turn_id, { correction });
}
await ask(reworded);
