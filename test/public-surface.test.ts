import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { buildSync } from "esbuild";
import ts from "typescript";
import { expect, test } from "vitest";
import { startScript } from "./support/processes.js";

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const entries: any[] = Object.entries(readJson("package.json").exports).filter(
  ([path]) => path !== "./package.json",
);
const require = createRequire(import.meta.url);

const program = ts.createProgram(
  entries.map(([, files]) => files.import.types),
  { module: ts.ModuleKind.NodeNext, skipLibCheck: true },
);
const checker = program.getTypeChecker();

/** Each export of an entry, with the members that this package declares on it. */
function exportsOf(types) {
  const isOurs = (member) =>
    member.declarations?.some((node) => !node.getSourceFile().fileName.includes("node_modules")) &&
    !member.name.startsWith("#");
  const module = checker.getSymbolAtLocation(program.getSourceFile(types) as any) as any;
  return checker.getExportsOfModule(module).map((symbol) => {
    const type = checker.getDeclaredTypeOfSymbol(
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    );
    return { name: symbol.name, members: checker.getPropertiesOfType(type).filter(isOurs) };
  });
}

// A released name is promised for good. Add to exports.json by hand, and take nothing out of it.
test("every entry exports the values and types in the snapshot", () => {
  const found = entries.map(([path, files]) => [
    path,
    {
      values: Object.keys(require(`../${files.require.default}`)).sort(),
      types: Object.fromEntries(
        exportsOf(files.import.types).map(({ name, members }) => [
          name,
          members
            .map((member) => member.name)
            .sort()
            .join(" "),
        ]),
      ),
    },
  ]);
  expect(Object.fromEntries(found)).toEqual(readJson("test/fixtures/exports.json"));
});

test("every option of ours states its default", () => {
  const options = entries
    .flatMap(([, files]) => exportsOf(files.import.types))
    .filter(({ name }) => name.endsWith("Options"));
  const silent = options.flatMap(({ name, members }) =>
    members
      .filter(
        (member) =>
          !/Default|Required|The same as/.test(
            ts.displayPartsToString(member.getDocumentationComment(checker)),
          ),
      )
      .map((member) => `${name}.${member.name}`),
  );
  expect([options.length > 5, silent]).toEqual([true, []]);
});

test("the root and middleware entries load nothing of local/, server/ or langchain", () => {
  const { metafile } = buildSync({
    entryPoints: ["src/index.ts", "src/middleware.ts"],
    bundle: true,
    packages: "external",
    external: ["#dispatcher"],
    outdir: "unused",
    write: false,
    metafile: true,
  });
  const loaded = Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  expect(loaded).toContain("src/client/agent-loop.ts");
  expect(loaded.filter((path) => /^(src\/(local|server)|langchain|node:)/.test(path))).toEqual([]);
});

test("importing the root entry starts no timer and opens no connection", async () => {
  const { stdout } = await startScript(`
    import { createHook } from "node:async_hooks";
    const started = [];
    createHook({ init: (_, type) => /Timeout|TCP/.test(type) && started.push(type) }).enable();
    await import("agentloop-langchain");
    console.log(JSON.stringify(started));`).ended;
  expect(stdout).toBe("[]\n");
});
