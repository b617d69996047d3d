import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { startScript } from "../support/processes.js";
import { faults, KEY, startService } from "../support/service.js";

const IMPORTS = `
  import { AgentLoop, AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
  import { PromptTemplate } from "@langchain/core/prompts";
  import { FakeListChatModel, FakeStreamingChatModel } from "@langchain/core/utils/testing";
`;

async function run(code, behaviour = {}, flags: string[] = []) {
  const service = Object.assign(await startService(), behaviour);
  const { ended } = startScript(
    IMPORTS + code,
    { AGENTLOOP_API_KEY: KEY, AGENTLOOP_BASE_URL: service.url },
    flags,
  );
  return { service, ...(await ended) };
}

test("a script that just ends stays for as long as its turns are accepted, then exits", async () => {
  const script =
    'const loop = new AgentLoop({ timeoutMs: 1000 }); for (let n = 0; n < 120; n++) loop.logTurn("q" + n, "a");';
  const { service, code, stderr } = await run(script, { delayMs: 300 });
  expect([service.turns.length, code, stderr]).toEqual([120, 0, ""]);
});

test("a script that ends in a short outage still delivers", async () => {
  let failures = 5;
  const { service } = await run('await new AgentLoop().logTurn("q", "a");', {
    faultFor: () => failures-- > 0 && faults.status(503),
  });
  expect(service.turns).toHaveLength(1);
});

test.each([
  ["errors", faults.status(503)],
  ["hangs", faults.stall],
  ["asks for a long pause", faults.status(429, { "Retry-After": "100" })],
])("if the service %s, a script exits with its own code and one warning with the count", async (_, fault) => {
  const { code, stderr } = await run(
    `for (const loop of [1, 2].map(() => new AgentLoop({ timeoutMs: 500 }))) for (let n = 0; n < 10; n++) loop.logTurn("q", "a");
     process.exitCode = 7;`,
    { fault },
  );
  expect([code, stderr.match(/\d+ turns unsent/g)]).toEqual([7, ["20 turns unsent"]]);
});

test("invoke, flush and process.exit deliver the turn beside a slow handler", async () => {
  const { service } = await run(`
    const handler = new AgentLoopCallbackHandler({ loop: new AgentLoop() });
    const slow = { handleChatModelStart: () => new Promise((resolve) => setTimeout(resolve, 120_000)) };
    await new FakeListChatModel({ responses: ["a"] }).invoke("q", { callbacks: [slow, handler] });
    await handler.flush();
    process.exit();`);
  expect(service.questions()).toEqual(["q"]);
});

test("many clients add one listener, and no signal handler", async () => {
  const { stdout } = await run(`
    const count = () => ["beforeExit", "exit", "SIGINT", "SIGTERM"].map((name) => process.listenerCount(name));
    const before = count();
    await Promise.all(Array.from({ length: 50 }, () => new AgentLoop().logTurn("q", "a")));
    console.log(count().map((after, index) => after - before[index]).join());`);
  expect(stdout.trim()).toBe("1,1,0,0");
});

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
    {},
    ["--expose-gc"],
  );
  const { turns, held } = JSON.parse(stdout);
  expect(turns).toBeGreaterThanOrEqual(5_000);
  expect(held).toBeLessThan(10);
}, 180_000);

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

test("a script exits although its connections never get past the handshake", async () => {
  const silent = createServer((socket) => socket.on("error", () => {}));
  await once(silent.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void silent.close());
  const baseUrl = `https://127.0.0.1:${(silent.address() as any).port}`;
  const { code, stderr } = await run(
    `new AgentLoop({ baseUrl: "${baseUrl}", timeoutMs: 500 }).logTurn("q", "a");`,
  );
  expect([code, stderr]).toEqual([0, expect.stringContaining("1 turn unsent")]);
});

test("a script that awaits its turns in a long outage delivers them when it ends", async () => {
  let until;
  const faultFor = () => {
    until ??= Date.now() + 5_000;
    return Date.now() < until && faults.status(503);
  };
  const { service } = await run(
    `const loop = new AgentLoop({ timeoutMs: 500 });
     for (const question of ["a", "b", "c"]) await loop.logTurn(question, "a");
     await new Promise((resolve) => setTimeout(resolve, 6_000));`,
    { faultFor },
  );
  expect(service.turns).toHaveLength(3);
});

test("with throwOnError, every caller in a line behind a hang is answered", async () => {
  const { code, stdout } = await run(
    `const loop = new AgentLoop({ timeoutMs: 500, throwOnError: true });
     const results = await Promise.allSettled(Array.from({ length: 100 }, () => loop.logTurn("q", "a")));
     console.log(results.every(({ status }) => status === "rejected"));`,
    { fault: faults.stall },
  );
  expect([code, stdout]).toEqual([0, "true\n"]);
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
    {},
    ["--expose-gc"],
  );
  const { turns, held } = JSON.parse(stdout);
  expect(turns).toBe(1_510);
  expect(held).toBeLessThan(3_000);
}, 180_000);
