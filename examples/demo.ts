// npm run demo -- "your question" "your correction" ["the question in other words"]
import { setTimeout as sleep } from "node:timers/promises";
import { ChatPromptTemplate } from "@langchain/core/prompts";
import type { Runnable } from "@langchain/core/runnables";
import { AgentLoopCallbackHandler, formatMemories, MemoryInjector } from "agentloop-langchain";
import { checkCorrections } from "agentloop-langchain/check";
import { LocalEmbeddings } from "agentloop-langchain/embeddings";
import { LocalAgentLoop, type PendingTurn } from "agentloop-langchain/local";
import { chooseModel, StandInModel } from "./model.js";
import { prompt, refundCorrection } from "./shop.js";

const given = process.argv.slice(2);
if (given.length === 1 || given.length > 3 || given.some((text) => text.trim() === "")) {
  console.error('Usage: npm run demo -- "your question" "your correction" ["the question in other words"]');
  process.exit(2);
}
const [
  question = refundCorrection.question,
  correction = refundCorrection.correction,
  reworded = given.length > 0 ? `Please tell me: ${question}` : "When will I get my money back?",
] = given;
const farWording =
  given.length > 0 ? "Same thing, put quite differently?" : "Still no sign of my forty bucks?";

const heading = (text: string): void => console.log(`\n== ${text}`);
const show = (step: string, text: string): void =>
  console.log(`${step.padEnd(16)}${text.replaceAll("\n", `\n${" ".repeat(16)}`)}`);

/** The first run downloads the model. */
async function loadEmbeddings(): Promise<LocalEmbeddings | undefined> {
  try {
    const embeddings = new LocalEmbeddings();
    await embeddings.embedQuery(question);
    console.log(`Search: by meaning, with ${embeddings.model}.`);
    return embeddings;
  } catch (error) {
    console.log(`Search: by words alone, since there is no model.\n${(error as Error).message}`);
    return undefined;
  }
}

const problems: string[] = [];
const loop = new LocalAgentLoop({
  embeddings: await loadEmbeddings(),
  onError: ({ message }) => problems.push(message),
});
const model = await chooseModel();
const loggedModel = model.withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })] });
const showingInjector = new MemoryInjector({
  loop,
  formatMemories(memories) {
    show("Injected facts:", formatMemories(memories));
    return formatMemories(memories);
  },
});
const chain = showingInjector.pipe(prompt).pipe(loggedModel);

/** A search never waits long for a new memory's vectors, and goes by words instead. The demo has the time. */
async function waitForVectors(): Promise<void> {
  for (let tries = 0; tries < 60; tries++) {
    await loop.search(question);
    if (problems.splice(0).length === 0) return;
    await sleep(1_000);
  }
}

/** Resolves to the turn, as a reviewer finds it in the queue. */
async function ask(text: string): Promise<PendingTurn | undefined> {
  show("Question:", text);
  show("Answer:", (await chain.invoke({ question: text })).text);
  for (const problem of problems.splice(0)) show("Problem:", problem);
  return (await loop.pendingTurns())[0];
}

/** The reviewer attaches a wording that missed the fact, and clears the queue. */
async function askAndReview(text: string, memoryId: string): Promise<void> {
  const turn = await ask(text);
  if (turn && (await loop.search(text)).length === 0) {
    await loop.attach(turn.turn_id, memoryId);
    await waitForVectors();
    show("Attached:", "Search missed this wording, so the reviewer attaches it to the memory.");
    await ask(text);
  }
  for (const { turn_id } of await loop.pendingTurns()) await loop.dismiss(turn_id);
}

async function check(template: Runnable): Promise<void> {
  const checked = new MemoryInjector({ loop }).pipe(template).pipe(loggedModel);
  const { results, totals } = await checkCorrections({
    loop,
    run: (text, config) => checked.invoke({ question: text }, config),
    // A real model puts the fact in its own words, which takes a judge to recognise.
    judge: model instanceof StandInModel ? undefined : model,
    wordings: true,
  });
  for (const result of results) show(`${result.outcome}:`, `${result.question}\n${result.reason}`);
  show(
    totals.held === results.length ? "Check passed:" : "Check failed:",
    `${totals.held} of ${results.length} held.`,
  );
}

heading("A wrong answer is corrected");
const first = await ask(question);
if (!first) throw new Error("The turn did not reach the review queue.");
show("Review queue:", `${first.question} -> ${first.agent_response}`);
show("Correction:", correction);
const { memory_id } = await loop.correct(first.turn_id, { correction, applies_to: question });
await waitForVectors();

heading("The question comes again, in other words");
await askAndReview(reworded, String(memory_id));

heading("It comes in words that search cannot connect with it");
await askAndReview(farWording, String(memory_id));

heading("The corrections are replayed as a test");
await check(prompt);

heading("Someone edits the prompt and loses its {agentloop_memories} slot");
await check(
  ChatPromptTemplate.fromMessages([
    ["system", "Answer in one sentence."],
    ["user", "{question}"],
  ]),
);
