// The service and the model that an installed program talks to, and what it should send them.
import { expect } from "vitest";
import { pointedAt } from "../support/processes.js";
import { startProvider } from "../support/provider.js";
import { KEY, startService } from "../support/service.js";
import { run } from "./project.js";

export const TURN = {
  question: "What is the limit?",
  agent_response: "An answer.",
  user_id: "u_42",
  metadata: { memory_ids: ["m1"] },
};

export async function startBackends(script?) {
  const service = Object.assign(await startService(), { memories: [{ id: "m1", fact: "It is 5." }] });
  const provider = await startProvider("openai", script);
  const env = pointedAt({ url: service.url, key: KEY }, provider);
  return { service, provider, env };
}

export async function expectChainToRun(project, command, ...args) {
  const { service, provider, env } = await startBackends();
  const { stdout, stderr } = await run(project, command, args, env);
  expect([stdout, provider.requests[0].userText]).toEqual([
    "An answer. It is 5. - It is 5.\n",
    "- It is 5.\nWhat is the limit?",
  ]);
  expect(stderr).not.toContain("agentloop");
  expect(service.turns).toMatchObject([TURN]);
}

export async function expectCheckToRun(project, file) {
  expect(await run(project, process.execPath, [file])).toEqual({ stdout: "ignored\n", stderr: "" });
}
