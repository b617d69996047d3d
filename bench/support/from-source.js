// The library built from its source with changes, for measures that need more than its public entries.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

export const SOURCE = fileURLToPath(new URL("../../src", import.meta.url));

/** `change(path, text)` gives the text to build for each file, whose path starts inside `src/`. */
export async function loopFromSource(change) {
  const load = ({ path }) => ({
    loader: "ts",
    contents: change(relative(SOURCE, path), readFileSync(path, "utf8")),
  });
  const { outputFiles } = await build({
    entryPoints: [`${SOURCE}/local.ts`],
    bundle: true,
    write: false,
    platform: "node",
    packages: "external",
    define: { "import.meta.url": JSON.stringify(import.meta.url) },
    plugins: [{ name: "change", setup: ({ onLoad }) => onLoad({ filter: /\.ts$/ }, load) }],
  });
  const module = {};
  new Function("module", "require", outputFiles[0].text)(module, createRequire(import.meta.url));
  return module.exports.LocalAgentLoop;
}
