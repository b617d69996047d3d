// What a user hovers over in the editor: each public class and function has an example, and it type-checks.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const entries = Object.entries(readJson("test/fixtures/exports.json")).map(([path, { values }]: any) => ({
  file: resolve("src", path === "." ? "index.ts" : `${path}.ts`),
  values,
}));
const { options } = ts.convertCompilerOptionsFromJson(readJson("tsconfig.json").compilerOptions, resolve());
Object.assign(options, { noUnusedLocals: false, noUnusedParameters: false, pathsBasePath: resolve() });

const GIVEN = `
  import { ChatOpenAI } from "@langchain/openai";
  import { createAgent } from "langchain";
  ${entries.map(({ file, values }) => `import { ${values} } from ${JSON.stringify(file.replace(/ts$/, "js"))};`).join("\n")}
  declare const loop: AgentLoop, model: ChatOpenAI, question: string;
  declare const prompt: import("@langchain/core/prompts").ChatPromptTemplate;`;

/** An example may speak of the reader's own variables, such as `answerId`. */
const UNKNOWN_NAME = [2304, 2552, 18004];

const library = ts.createProgram(
  entries.map(({ file }) => file),
  options,
);
const checker = library.getTypeChecker();

const examplesOf = (symbol) =>
  symbol
    .getJsDocTags(checker)
    .filter(({ name }) => name === "example")
    .map(({ text }) => ts.displayPartsToString(text));

const values = entries.flatMap(({ file, values }) =>
  checker
    .getExportsOfModule(checker.getSymbolAtLocation(library.getSourceFile(file) as any) as any)
    .filter(({ name }) => values.includes(name))
    .map((symbol) => checker.getAliasedSymbol(symbol)),
);

function faultsOf(examples) {
  const files = new Map<string, string>(
    examples.map((code, n) => [
      resolve(`example-${n}.ts`),
      `${GIVEN}\nasync function example() {\n${code}\n}`,
    ]),
  );
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.getSourceFile = (name, version) =>
    files.has(name)
      ? ts.createSourceFile(name, files.get(name) as string, version)
      : (library.getSourceFile(name) ?? getSourceFile(name, version));
  const program = ts.createProgram([...files.keys()], options, host);
  return [...files.keys()].flatMap((name, n) => {
    const file = program.getSourceFile(name);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]
      .filter(({ code }) => !UNKNOWN_NAME.includes(code))
      .map(({ messageText }) => [examples[n], ts.flattenDiagnosticMessageText(messageText, "\n")]);
  });
}

test("each public class and function has an example", () => {
  const without = values.filter((symbol) => examplesOf(symbol).length === 0).map(({ name }) => name);
  expect([values.length > 10, without]).toEqual([true, []]);
});

test("the examples type-check, where a wrong one would not", () => {
  const members = values.flatMap((symbol) => [...(symbol.members?.values() ?? [])]);
  const wrong = "new AgentLoop({ api_key: key });";
  expect(faultsOf([...[...values, ...members].flatMap(examplesOf), wrong])).toEqual([
    [wrong, expect.stringContaining("api_key")],
  ]);
});
