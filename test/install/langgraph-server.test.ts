import { spawn } from "node:child_process";
import { cpSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, inject, onTestFinished, test } from "vitest";
import { openLocal } from "../support/databases.js";
import { pointedAt, startServer } from "../support/processes.js";
import { startProvider } from "../support/provider.js";
import { createProject, freePort, NEWEST, run } from "./project.js";

const { root, tarball } = inject("package");

/** One minor release, because a new one may bring another reason to use the network. */
const LANGGRAPH = [
  "@langchain/langgraph-cli@~1.7.0",
  "@langchain/langgraph@1",
  "langchain@1",
  "typescript@5.9",
];

/** Resolves to its address. It starts processes of its own, so it is stopped as a group. */
async function startLangGraph(cwd, command, env) {
  const port = await freePort();
  const args = ["dev", "--no-browser", "--no-reload", "--host", "127.0.0.1", "--port", `${port}`];
  const child = spawn(command, args, {
    cwd,
    detached: true,
    env: { ...process.env, ...env, LANGGRAPH_CLI_NO_ANALYTICS: "1" },
  });
  onTestFinished(() => void process.kill(-Number(child.pid), "SIGKILL"));
  let output = "";
  await new Promise((ready, fail) => {
    const read = (text) => {
      output += text;
      if (output.includes("Server running")) ready(undefined);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    child.on("exit", () => fail(new Error(output)));
  });
  return { url: `http://127.0.0.1:${port}`, output: () => output };
}

test("the recipe's agent is corrected under LangGraph's server, and its answer is voted on by id", async () => {
  const project = await createProject(join(root, "langgraph"), [tarball, ...NEWEST, ...LANGGRAPH]);
  // As shipped.
  cpSync(join(project, "node_modules/agentloop-langchain/examples"), join(project, "app"), {
    recursive: true,
  });
  writeFileSync(join(project, "app/package.json"), '{ "type": "module" }');
  const folder = join(project, "app/langgraph-server");

  const server = await startServer();
  const provider = await startProvider("openai", ["Ten days."]);
  const env = pointedAt(server, provider);
  const langGraph = await startLangGraph(folder, join(project, "node_modules/.bin/langgraphjs"), env);
  const client = await run(folder, resolve("node_modules/.bin/tsx"), ["client.ts"], {
    ...env,
    LANGGRAPH_URL: langGraph.url,
  });

  expect(client.stdout, langGraph.output()).toContain("Ten days.");
  expect(provider.requests).toMatchObject([{ systemText: expect.stringContaining("10 business days") }]);
  expect(await openLocal(server.database).pendingTurns()).toMatchObject([
    {
      question: "When will my refund arrive?",
      agent_response: "Ten days.",
      user_id: "u_42",
      session_id: expect.any(String),
      signals: { thumbs_down: true },
    },
  ]);
  expect(langGraph.output()).not.toContain("[agentloop]");
});
