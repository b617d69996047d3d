import { copyFileSync } from "node:fs";
import { defineConfig, type Options } from "tsup";
import { inlineThread } from "./build/inline-thread.js";
import { licenceNotices } from "./build/licence-notices.js";

const entries = {
  index: "src/index.ts",
  middleware: "src/middleware.ts",
  local: "src/local.ts",
  spool: "src/spool.ts",
  check: "src/check.ts",
  embeddings: "src/embeddings.ts",
};

/** Development dependencies are built into the command and the page, and cost a library user no install. */
const noteLicences = licenceNotices("dist/bundled-licences.txt");

const forNode: Options = {
  target: "node20",
  external: ["#dispatcher"],
  // One file loads a tenth sooner than its shared chunks would. The entries share state through `processWide`.
  splitting: false,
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
    // `npm run typecheck` does the checking.
    dts: { entry: entries, compilerOptions: { noCheck: true, stripInternal: true } },
    // The `require` calls for the drivers must reach the user's bundler as they are written.
    loader: { ".cjs": "copy" },
    esbuildPlugins: [noteLicences, inlineThread([noteLicences])],
    esbuildOptions(options, { format }) {
      if (format !== "cjs") return;
      // The ES modules are there to be read. Their twins are kept small, names and all.
      Object.assign(options, { minifyWhitespace: true, lineLimit: 120 });
      // Jest refuses import() without a flag, so CommonJS gets require().
      options.supported = { ...options.supported, "dynamic-import": false };
      options.define = { ...options.define, "import.meta.url": "__filename" };
    },
  },
  {
    ...forNode,
    entry: ["src/cli.ts"],
    // The command loads this entry as a user would, and only when it is asked for.
    external: ["#dispatcher", "agentloop-langchain/embeddings"],
    format: "esm",
    // Some of what is built in is CommonJS, and requires Node's modules.
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
    // It is half of the package. Names stay, for the sake of stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    esbuildOptions(options) {
      options.lineLimit = 120;
    },
    esbuildPlugins: [noteLicences],
  },
  {
    entry: ["src/server/page/page.tsx"],
    outDir: "dist/page",
    format: "esm",
    platform: "browser",
    target: "es2022",
    minify: true,
    esbuildPlugins: [noteLicences],
    onSuccess: async () => copyFileSync("src/server/page/index.html", "dist/page/index.html"),
  },
]);
