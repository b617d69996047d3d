import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { defineConfig, type Options } from "tsup";

const entries = {
  index: "src/index.ts",
  middleware: "src/middleware.ts",
  local: "src/local.ts",
  spool: "src/spool.ts",
};

/** Only the command needs these, so they are built into it and cost a library user no install. */
const BUNDLED = ["@hono/node-server", "csv-parse", "csv-stringify", "hono", "preact"];

const forNode: Options = {
  target: "node20",
  external: ["#dispatcher"],
  // node:sqlite exists only under its prefix.
  removeNodeProtocol: false,
};

export default defineConfig([
  {
    ...forNode,
    entry: {
      ...entries,
      "dispatcher-node": "src/client/http/dispatcher-node.ts",
      "dispatcher-web": "src/client/http/dispatcher-web.ts",
    },
    format: ["esm", "cjs"],
    dts: { entry: entries },
    esbuildOptions(options, { format }) {
      if (format !== "cjs") return;
      // Jest refuses import() without a flag, so CommonJS gets require().
      options.supported = { ...options.supported, "dynamic-import": false };
      options.define = { ...options.define, "import.meta.url": "__filename" };
    },
  },
  {
    ...forNode,
    entry: ["src/cli.ts"],
    format: "esm",
    splitting: false,
    onSuccess: async () => writeLicences(),
  },
  {
    entry: ["src/server/page/page.tsx"],
    outDir: "dist/page",
    format: "esm",
    platform: "browser",
    target: "es2022",
    minify: true,
    onSuccess: async () => copyFileSync("src/server/page/index.html", "dist/page/index.html"),
  },
]);

function writeLicences(): void {
  const notices = BUNDLED.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`);
  writeFileSync("dist/bundled-licences.txt", notices.join("\n\n"));
}
