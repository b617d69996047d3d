// A script that ends delivers its turns.
import { expect, test } from "vitest";
import { faults } from "../support/service.js";
import { run } from "./script.js";

test("a script that just ends stays for as long as its turns are accepted, then exits", async () => {
  // These turns take longer than a failing service would get. Only each request's own deadline is put off.
  const { service, code, stderr } = await run(
    `const timeoutMs = 1000;
     const start = setTimeout;
     globalThis.setTimeout = (work, ms, ...rest) => start(work, ms === timeoutMs ? patient.timeoutMs : ms, ...rest);
     const loop = new AgentLoop({ timeoutMs });
     for (let n = 0; n < 120; n++) loop.logTurn("q" + n, "a");`,
    { delayMs: 300 },
  );
  expect([service.turns.length, code, stderr]).toEqual([120, 0, ""]);
});

test("a script that ends in a short outage still delivers", async () => {
  let failures = 5;
  const { service } = await run('await new AgentLoop(patient).logTurn("q", "a");', {
    faultFor: () => failures-- > 0 && faults.status(503),
  });
  expect(service.turns).toHaveLength(1);
});

test("invoke, flush and process.exit deliver the turn beside a slow handler", async () => {
  const { service } = await run(`
    import { FakeListChatModel } from "@langchain/core/utils/testing";
    const handler = new AgentLoopCallbackHandler({ loop: new AgentLoop(patient) });
    const slow = { handleChatModelStart: () => new Promise((resolve) => setTimeout(resolve, 2 * patient.timeoutMs)) };
    await new FakeListChatModel({ responses: ["a"] }).invoke("q", { callbacks: [slow, handler] });
    await handler.flush(patient);
    process.exit();`);
  expect(service.questions()).toEqual(["q"]);
});

test("process.exit straight after invoke warns of that turn", async () => {
  const { stderr } = await run(`
    import { FakeListChatModel } from "@langchain/core/utils/testing";
    const callbacks = [new AgentLoopCallbackHandler({ loop: new AgentLoop(patient) })];
    await new FakeListChatModel({ responses: ["a"] }).invoke("q", { callbacks });
    process.exit();`);
  expect(stderr).toContain("1 turn unsent");
});

test("close straight after invoke delivers that turn, before one that is logged by hand", async () => {
  const { service, stdout } = await run(`
    import { FakeListChatModel } from "@langchain/core/utils/testing";
    const sent = [];
    const loop = new AgentLoop({ ...patient, fetch: (url, init) => (sent.push(JSON.parse(init.body).question), fetch(url, init)) });
    const ask = (question) => new FakeListChatModel({ responses: ["a"] }).invoke(question, { callbacks: [new AgentLoopCallbackHandler({ loop })] });
    await ask("first");
    loop.logTurn("second", "a");
    await ask("third");
    console.log((await loop.close()).delivered, sent.join());`);
  expect([service.turns.length, stdout]).toEqual([3, "3 first,second,third\n"]);
});

test("many clients add one listener, and no signal handler", async () => {
  const { stdout } = await run(`
    const count = () => ["beforeExit", "exit", "SIGINT", "SIGTERM"].map((name) => process.listenerCount(name));
    const before = count();
    await Promise.all(Array.from({ length: 50 }, () => new AgentLoop(patient).logTurn("q", "a")));
    console.log(count().map((after, index) => after - before[index]).join());`);
  expect(stdout.trim()).toBe("1,1,0,0");
});

test("a script that awaits its turns in a long outage delivers them when it ends", async () => {
  let failures = 5;
  const { service } = await run(
    `const loop = new AgentLoop(patient);
     for (const question of ["a", "b", "c"]) await loop.logTurn(question, "a");
     // By the clock, the script goes on for longer than an ended one would wait. No request spans the jump.
     const { now } = Date;
     process.prependOnceListener("beforeExit", () => (Date.now = () => now() + 2 * patient.timeoutMs));`,
    { faultFor: () => failures-- > 0 && faults.status(503) },
  );
  expect(service.turns).toHaveLength(3);
});
