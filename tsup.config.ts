import { defineConfig } from "tsup";

const entries = {
  index: "src/index.ts",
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
  external: ["#dispatcher"],
  // node:sqlite exists only under its prefix.
  removeNodeProtocol: false,
  esbuildOptions(options, { format }) {
    // Jest refuses import() without a flag, so CommonJS gets require().
    if (format === "cjs") options.supported = { ...options.supported, "dynamic-import": false };
  },
});
