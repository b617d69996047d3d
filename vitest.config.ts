import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig, type ViteUserConfig } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

/** Loading LangGraph turns on AsyncLocalStorage for good. These files show that chains work without it. */
const WITHOUT_GRAPHS = ["test/langchain/{handler,injector,logging-options}.test.ts"];

/** The install tests need the registry and other runtimes, so they run only when asked for. */
const install: ViteUserConfig["test"] = {
  include: ["test/install/*.test.ts"],
  testTimeout: 900_000,
  hookTimeout: 900_000,
};

const suite: ViteUserConfig["test"] = {
  // Many tests wait on a child process or a back-off, and leave their core to another file meanwhile.
  maxWorkers: availableParallelism() + 2,
  // These only end a test that hangs. A slow machine is not meant to reach them.
  testTimeout: 300_000,
  hookTimeout: 300_000,
  projects: [
    { extends: true, test: { name: "isolated", include: WITHOUT_GRAPHS } },
    {
      extends: true,
      test: {
        name: "shared",
        include: ["test/**/*.test.ts"],
        exclude: ["**/node_modules", "test/install", "test/providers", ...WITHOUT_GRAPHS],
        // Loading the libraries takes longer than most files' tests, so a worker does it once.
        isolate: false,
        setupFiles: ["test/support/shared-worker.ts"],
      },
    },
  ],
};

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: "#dispatcher", replacement: source("client/http/dispatcher-node.ts") },
      { find: /^agentloop-langchain$/, replacement: source("index.ts") },
      { find: /^agentloop-langchain\/(\w+)$/, replacement: source("$1.ts") },
    ],
  },
  test: {
    ...(mode === "install" ? install : suite),
    setupFiles: ["test/support/setup.ts"],
    expect: { requireAssertions: true, poll: { timeout: 60_000, interval: 20 } },
    restoreMocks: true,
    unstubEnvs: true,
  },
}));
