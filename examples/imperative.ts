// Both halves as plain calls, without a chain.
import { injectMemories } from "agentloop-langchain";
import { LocalAgentLoop } from "agentloop-langchain/local";
import { chooseModel } from "./model.js";
import { printQueue, prompt, refundCorrection } from "./shop.js";

const loop = new LocalAgentLoop();
await loop.annotate(refundCorrection);
const model = await chooseModel();

const input = await injectMemories({ question: "When will my refund arrive?" }, loop);
const answer = await model.invoke(await prompt.invoke(input));
await loop.logTurn(input.question, answer.text);
console.log(answer.text);
await printQueue(loop);
