// Every TypeScript block in the manual is type-checked against the built package, and run.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startNode, startServer } from "./support/processes.js";
import { startProvider } from "./support/provider.js";

const pages = [
  "README.md",
  ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const blocks = pages.flatMap((page) =>
  [...readFileSync(page, "utf8").matchAll(/^```ts\n([\s\S]*?)^```/gm)].map(([, code], index) => [
    `${basename(page, ".md")}-${index + 1}`,
    code,
  ]),
);

/** Inside the checkout, so that the package resolves by its own name. */
const FOLDER = resolve(".manual-blocks");

/** What the docs take as given from the README's chain. */
const GIVEN = `
  import { ChatPromptTemplate } from "@langchain/core/prompts";
  import { ChatOpenAI } from "@langchain/openai";
  import { AgentLoop, AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
  const loop = new AgentLoop();
  const prompt = ChatPromptTemplate.fromMessages([["system", "{agentloop_memories}"], ["user", "{question}"]]);
  const model = new ChatOpenAI({ model: "gpt-4o-mini" });
  const chain = new MemoryInjector({ loop }).pipe(prompt).pipe(model.withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })] }));
  const given = { loop, prompt, model, chain, question: "What is the limit?" };
  Object.assign(globalThis, given);
  process.chdir(import.meta.dirname);
  declare global {
    ${["loop", "model", "chain", "question"].map((name) => `var ${name}: (typeof given)["${name}"];`).join(" ")}
    var prompt: (typeof given)["prompt"];
  }`;

beforeAll(() => {
  mkdirSync(FOLDER, { recursive: true });
  for (const [name, code] of [...blocks, ["given", GIVEN]])
    writeFileSync(join(FOLDER, `${name}.ts`), `${code}\nexport {};`);
  const compilerOptions = { noUnusedLocals: false, lib: ["ES2024"] };
  writeFileSync(
    join(FOLDER, "tsconfig.json"),
    JSON.stringify({ extends: "../examples/tsconfig.json", compilerOptions, include: [".", "../examples"] }),
  );
});
afterAll(() => rmSync(FOLDER, { recursive: true, force: true }));

test("the blocks and the examples type-check", async () => {
  expect(blocks.length).toBeGreaterThan(10);
  expect(await startNode(["node_modules/typescript/bin/tsc", "--project", FOLDER]).ended).toMatchObject({
    code: 0,
    stdout: "",
  });
}, 180_000);

test.each(blocks)("%s runs without a warning", async (name) => {
  const [server, provider] = await Promise.all([startServer(), startProvider("openai")]);
  const env = {
    AGENTLOOP_BASE_URL: server.url,
    AGENTLOOP_API_KEY: server.key,
    OPENAI_BASE_URL: provider.url,
    OPENAI_API_KEY: "none",
  };
  const { ended } = startNode(
    ["--import", "tsx", "--import", join(FOLDER, "given.ts"), join(FOLDER, `${name}.ts`)],
    env,
  );
  expect(await ended).toMatchObject({ code: 0, stderr: "" });
});

test("every link leads to a file", () => {
  const targets = pages.flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(/\]\((?!http)([^)#]+)/g)].map(([, path]) =>
      join(dirname(page), path),
    ),
  );
  expect([targets.length > 10, targets.filter((path) => !existsSync(path))]).toEqual([true, []]);
});
