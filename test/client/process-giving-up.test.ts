// A script that cannot deliver its turns still ends. A slow machine only adds to the failures here.
import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { faults } from "../support/service.js";
import { run } from "./script.js";

test.each([
  ["errors", faults.status(503)],
  ["hangs", faults.stall],
  ["refuses the key", faults.status(401)],
  ["asks for a long pause", faults.status(429, { "Retry-After": "100" })],
])("if the service %s, a script exits with its own code and one warning with the count", async (_, fault) => {
  const { code, stderr } = await run(
    `for (const loop of [1, 2].map(() => new AgentLoop({ timeoutMs: 500 }))) for (let n = 0; n < 10; n++) loop.logTurn("q", "a");
     process.exitCode = 7;`,
    { fault },
  );
  expect([code, stderr.match(/\d+ turns unsent/g)]).toEqual([7, ["20 turns unsent"]]);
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

test("with throwOnError, every caller in a line behind a hang is answered", async () => {
  const { code, stdout } = await run(
    `const loop = new AgentLoop({ timeoutMs: 500, throwOnError: true });
     const results = await Promise.allSettled(Array.from({ length: 100 }, () => loop.logTurn("q", "a")));
     console.log(results.every(({ status }) => status === "rejected"));`,
    { fault: faults.stall },
  );
  expect([code, stdout]).toEqual([0, "true\n"]);
});
