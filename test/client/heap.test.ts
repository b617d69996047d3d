// What the handler and the injector keep alive, seen from a process that can ask for a collection.
import { expect, test } from "vitest";
import { startScript } from "../support/processes.js";

const IMPORTS = `
  import { AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
  import { PromptTemplate } from "@langchain/core/prompts";
  import { FakeListChatModel, FakeStreamingChatModel } from "@langchain/core/utils/testing";
`;

const run = (code) => startScript(IMPORTS + code, {}, ["--expose-gc"]).ended;

test("runs that end, fail, are skipped or are left early log no fragment and keep no input alive", async () => {
  const { stdout } = await run(
    `let turns = 0;
    const loop = { search: async () => [{ id: "m", fact: "A fact." }], logTurn: async (_, answer) => { turns += answer === "Whole answer." ? 1 : NaN; } };
    const handler = new AgentLoopCallbackHandler({ loop });
    const chainOn = (model) => new MemoryInjector({ loop }).pipe(PromptTemplate.fromTemplate("{agentloop_memories} {question}")).pipe(model).withConfig({ callbacks: [handler] });
    const good = chainOn(new FakeListChatModel({ responses: ["Whole answer."] }));
    const failing = chainOn(new FakeStreamingChatModel({ thrownErrorString: "no" }));
    const watched = [];
    for (let n = 0; n < 15_000; n++) {
      const question = { question: "q" + n };
      const config = { metadata: { agentloop: { skip: n % 6 === 2 } } };
      watched.push(new WeakRef(question), new WeakRef(config.metadata));
      if (n % 3 === 0) for await (const _ of await good.stream(question, config)) break;
      else await (n % 6 === 1 ? failing : good).invoke(question, config).catch(() => {});
    }
    await new Promise((resolve) => setTimeout(resolve, 100));
    gc();
    console.log(JSON.stringify({ turns, held: watched.filter((reference) => reference.deref()).length }));`,
  );
  const { turns, held } = JSON.parse(stdout);
  expect(turns).toBeGreaterThanOrEqual(5_000);
  expect(held).toBeLessThan(10);
});

test("the handler lets go of the oldest calls that never end, and says so if one ends after all", async () => {
  const { stdout } = await run(`
    const turns = [];
    const loop = { search: async () => [], logTurn: async (question) => turns.push(question) };
    const handler = new AgentLoopCallbackHandler({ loop, onError: ({ code }) => turns.push(code) });
    for (let n = 0; n < 20_000; n++) handler.handleLLMStart({}, ["q" + n], "run" + n);
    for (const n of [0, 19_999]) handler.handleLLMEnd({ generations: [[{ text: "a" }]] }, "run" + n);
    console.log(turns.join());`);
  expect(stdout.trim()).toBe("turn_dropped,q19999");
});

test("thousands of live calls outlast a garbage collection, and abandoned ones are let go", async () => {
  const { stdout } = await run(
    `let turns = 0;
    const facts = [];
    const loop = { search: async () => [{ fact: "A fact." }], logTurn: async () => turns++ };
    const formatMemories = (memories) => facts.push(new WeakRef(memories[0])) && "- A fact.";
    const model = new FakeListChatModel({ responses: ["Whole answer."] });
    const chain = new MemoryInjector({ loop, formatMemories })
      .pipe(PromptTemplate.fromTemplate("{agentloop_memories} {question}"))
      .pipe(model)
      .withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })] });
    const collect = () => new Promise((resolve) => setTimeout(resolve, 20)).then(gc);
    const startStreams = async (count) => {
      const streams = [];
      while (streams.length < count) streams.push(await chain.stream({ question: "q" + facts.length }));
      return streams;
    };

    const live = await startStreams(1_500);
    await collect();
    live.push(...(await startStreams(10)));
    for (const stream of live) for await (const _ of stream);
    for (let round = 0; round < 12; round++) await startStreams(500).then(() => {}).then(collect);
    console.log(JSON.stringify({ turns, held: facts.filter((fact) => fact.deref()).length }));`,
  );
  const { turns, held } = JSON.parse(stdout);
  expect(turns).toBe(1_510);
  expect(held).toBeLessThan(3_000);
});
