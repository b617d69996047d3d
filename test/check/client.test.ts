import { AgentLoop } from "agentloop-langchain";
import { checkCorrections } from "agentloop-langchain/check";
import { expect, onTestFinished, test } from "vitest";
import { openLocal } from "../support/databases.js";
import { PATIENCE_MS } from "../support/deadlines.js";
import { annotation, range } from "../support/helpers.js";
import { PATIENT, startCommand, startServer } from "../support/processes.js";
import { startClient } from "../support/service.js";
import { chainOn, REFUND } from "./app.js";

async function connect({ url, database }, role) {
  const { stdout } = await startCommand(["keys", "add", role, "--role", role, "--database", database]).ended;
  const loop = new AgentLoop({ baseUrl: url, apiKey: stdout.trim(), timeoutMs: PATIENCE_MS });
  onTestFinished(async () => void (await loop.close({ timeoutMs: 0 })));
  return loop;
}

test("a reviewer's client has every page of its server's memories checked, and an app's key is refused", async () => {
  const server = await startServer({ env: PATIENT, args: ["--private-memories"] });
  const local = openLocal(server.database);
  await Promise.all(
    range(210).map((n) => local.annotate(annotation(`What is code E${n}?`, `It is fault ${n}.`))),
  );
  await local.annotate(annotation("What is my limit?", "Your limit is 5.", { user_id: "ana" }));
  await local.annotate({ ...REFUND, expires_at: "2001-01-01" });
  const [reviewer, app] = [await connect(server, "reviewer"), await connect(server, "app")];

  const { totals } = await checkCorrections({ loop: reviewer, run: chainOn(app) });
  expect(totals).toEqual({ held: 211, ignored: 0, not_found: 0, unsure: 0, error: 0 });
  await app.flush();
  expect(await local.pendingTurns()).toEqual([]);
  await expect(checkCorrections({ loop: app, run: chainOn(app) })).rejects.toMatchObject({ status: 403 });
});

test("a client of the hosted service is told to give a list", async () => {
  const { loop } = await startClient();
  await expect(checkCorrections({ loop, run: chainOn(loop) })).rejects.toMatchObject({
    code: "invalid_setup",
    message: expect.stringMatching(/a list as `corrections`.*cannot list its memories/),
  });
});
