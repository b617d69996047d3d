import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { leftOutReporter } from "./test/support/left-out-reporter.js";

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

/** These files get a process each, and go first. */
const ISOLATED = [
  // They show that chains work without AsyncLocalStorage, which loading LangGraph turns on for good.
  "test/langchain/{handler,injector,logging-options}.test.ts",
  // They are long, and would leave a core idle if they came last.
  "test/client/{heap,process,process-giving-up}.test.ts",
];

export default defineConfig({
  resolve: {
    alias: [
      { find: "#dispatcher", replacement: source("client/http/dispatcher-node.ts") },
      { find: /^agentloop-langchain$/, replacement: source("index.ts") },
      { find: /^agentloop-langchain\/(\w+)$/, replacement: source("$1.ts") },
    ],
  },
  test: {
    setupFiles: ["test/support/setup.ts"],
    reporters: ["default", leftOutReporter],
    expect: { requireAssertions: true, poll: { timeout: 60_000, interval: 20 } },
    restoreMocks: true,
    unstubEnvs: true,
    // Many tests wait on a child process or a back-off, and leave their core to another file meanwhile.
    maxWorkers: availableParallelism() + 2,
    // These only end a test that hangs. A slow machine is not meant to reach them.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    projects: [
      { extends: true, test: { name: "isolated", include: ISOLATED } },
      {
        extends: true,
        test: {
          name: "shared",
          include: ["test/**/*.test.ts"],
          // The install and provider tests need the registry, and have configs of their own.
          exclude: ["**/node_modules", "test/install", "test/providers", ...ISOLATED],
          // Loading the libraries takes longer than most files' tests, so a worker does it once.
          isolate: false,
          globalSetup: ["test/support/model-setup.ts"],
          setupFiles: ["test/support/shared-worker.ts"],
        },
      },
    ],
  },
});
