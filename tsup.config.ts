import { defineConfig } from "tsup";

const entries = {
  index: "src/index.ts",
  middleware: "src/middleware.ts",
  local: "src/local.ts",
  spool: "src/spool.ts",
};

export default defineConfig({
  entry: {
    ...entries,
    "dispatcher-node": "src/client/dispatcher-node.ts",
    "dispatcher-web": "src/client/dispatcher-web.ts",
  },
  format: ["esm", "cjs"],
  dts: { entry: entries },
  target: "node20",
  clean: true,
  external: ["#dispatcher", "langchain"],
  // node:sqlite exists only under its prefix.
  removeNodeProtocol: false,
  esbuildOptions(options, { format }) {
    if (format !== "cjs") return;
    // Jest refuses import() without a flag, so CommonJS gets require().
    options.supported = { ...options.supported, "dynamic-import": false };
    options.define = { ...options.define, "import.meta.url": "__filename" };
  },
});
