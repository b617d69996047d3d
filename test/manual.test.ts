// Every TypeScript block in the manual is type-checked against the built package, and run.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { transformSync } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";
import { pages } from "./support/pages.js";
import { PATIENT, pointedAt, startNode, startServer } from "./support/processes.js";
import { startProvider } from "./support/provider.js";

const blocks = pages.flatMap((page) =>
  [...readFileSync(page, "utf8").matchAll(/^```ts\n([\s\S]*?)^```/gm)].map(([, code], index) => [
    `${basename(page, ".md")}-${index + 1}`,
    code,
  ]),
);

/** Inside the checkout, so that the package resolves by its own name. */
const FOLDER = resolve(".manual-blocks");

/** What the docs take as given from the README's chain. Each block gets its own. */
const GIVEN = `
  import { ChatPromptTemplate } from "@langchain/core/prompts";
  import { ChatOpenAI } from "@langchain/openai";
  import { AgentLoop, AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
  export function give() {
    const loop = new AgentLoop();
    const prompt = ChatPromptTemplate.fromMessages([["system", "{agentloop_memories}"], ["user", "{question}"]]);
    const model = new ChatOpenAI({ model: "gpt-4o-mini" });
    const chain = new MemoryInjector({ loop }).pipe(prompt).pipe(model.withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })] }));
    const given = { loop, prompt, model, chain, question: "What is the limit?" };
    Object.assign(globalThis, given);
    return given;
  }
  declare global {
    ${["loop", "prompt", "model", "chain", "question"].map((name) => `var ${name}: ReturnType<typeof give>["${name}"];`).join(" ")}
  }`;

/** These run ahead of the manual's blocks, to show that a fault is seen, and charged to no later block. */
const FAULTY = [
  ["throws", 'throw new Error("Thrown.");', { code: 1, stderr: expect.stringContaining("Thrown.") }],
  ["warns-late", 'setTimeout(() => console.warn("Late."), 50);', { stderr: "Late.\n" }],
  ["rejects-late", 'setTimeout(() => Promise.reject(new Error("Late.")), 50);', { code: 1 }],
  ["drops-a-turn", 'await loop.logTurn("", "a");', { stderr: expect.stringContaining("dropped") }],
  ["exits-with-a-code", "process.exit(3);", { code: 3 }],
  ["never-finishes", "await new Promise(() => {});", { finished: false }],
  ["fails-a-test", 'import { test } from "node:test"; test("t", () => JSON.parse("{"));', { code: 1 }],
] as any[];

beforeAll(() => {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER);
  for (const [name, code] of [...FAULTY, ...blocks, ["given", GIVEN]])
    writeFileSync(join(FOLDER, `${name}.ts`), `${code}\nexport {};`);
  // Preact's types would bring in the browser's, which have a `prompt` of their own.
  const compilerOptions = { noUnusedLocals: false, lib: ["ES2024"], jsx: null, jsxImportSource: null };
  writeFileSync(
    join(FOLDER, "tsconfig.json"),
    JSON.stringify({
      extends: "../examples/tsconfig.json",
      compilerOptions,
      include: ["*.ts", "../examples"],
    }),
  );
});
afterAll(() => rmSync(FOLDER, { recursive: true, force: true }));

function compile(name) {
  const [source, script] = [".ts", ".js"].map((extension) => join(FOLDER, name + extension));
  writeFileSync(
    script,
    transformSync(readFileSync(source, "utf8"), { loader: "ts", sourcefile: name, target: "node20" }).code,
  );
  return script;
}

async function runAll() {
  const [server, provider] = await Promise.all([startServer({ env: PATIENT }), startProvider("openai")]);
  const env = { ...PATIENT, ...pointedAt(server, provider) };
  const all = [...FAULTY, ...blocks];
  // Node's test runner works once in a process.
  const alone = all.filter(([, code]) => code.includes("node:test"));
  for (const group of [all.filter((block) => !alone.includes(block)), ...alone.map((block) => [block])]) {
    const scripts = ["given", ...group.map(([name]) => name)].map(compile);
    const { ended } = startNode(["test/support/run-blocks.js", ...scripts], env);
    expect(await ended).toMatchObject({ code: 0, stderr: "" });
  }
}

let running: Promise<void> | undefined;

async function resultOf(name) {
  running ??= runAll();
  await running;
  return JSON.parse(readFileSync(join(FOLDER, `${name}.js.json`), "utf8"));
}

test("the blocks and the examples type-check", async () => {
  expect(blocks.length).toBeGreaterThan(10);
  expect(await startNode(["node_modules/typescript/bin/tsc", "--project", FOLDER]).ended).toMatchObject({
    code: 0,
    stdout: "",
  });
});

test.each(blocks)("%s runs without a warning", async (name) => {
  expect(await resultOf(name)).toEqual({ finished: true, code: 0, stderr: "" });
});

test.each(FAULTY)("a block that is faulty is found out: %s", async (name, _, fault) => {
  expect(await resultOf(name)).toMatchObject(fault);
});
