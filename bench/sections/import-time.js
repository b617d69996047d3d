import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { interleave, round } from "../support/harness.js";

/** What a chain has loaded already. */
const CORE = ["runnables", "prompts", "language_models/chat_models"]
  .map((name) => `import "@langchain/core/${name}";`)
  .join("");

const importing =
  (names, cwd = new URL("..", import.meta.url)) =>
  () => {
    const code = `${CORE} const start = performance.now(); for (const name of ${JSON.stringify(names)}) await import(name); process.stdout.write(String(performance.now() - start));`;
    return Number(
      execFileSync(process.execPath, ["--input-type=module", "--eval", code], {
        cwd,
        encoding: "utf8",
      }),
    );
  };

export default async function importTime({ against }) {
  const { ours, older, floor, langfuse } = await interleave(25, {
    ...(against && { older: importing(["./dist/index.js"], resolve(against)) }),
    ours: importing(["../dist/index.js"]),
    floor: importing(["tools", "documents", "retrievers"].map((name) => `@langchain/core/${name}`)),
    langfuse: importing(["@langfuse/langchain", "@langfuse/otel", "@opentelemetry/sdk-trace-node"]),
  });
  console.log(
    `Cold import on top of core: ours ${round(ours)} ms, Langfuse ${round(langfuse)} ms; ratio ${round(ours / langfuse)}`,
  );
  console.log(`Of ours, core's own tools, documents and retrievers take ${round(floor)} ms`);
  if (older) console.log(`The older checkout takes ${round(older)} ms; ratio ${round(ours / older)}`);
}
