import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: "#dispatcher", replacement: source("client/http/dispatcher-node.ts") },
      { find: /^agentloop-langchain$/, replacement: source("index.ts") },
      { find: /^agentloop-langchain\/(\w+)$/, replacement: source("$1.ts") },
    ],
  },
  test: {
    // The install and provider tests need the registry, so they run only when asked for.
    include: [mode === "install" ? "test/install/*.test.ts" : "test/**/*.test.ts"],
    exclude: ["**/node_modules", "test/providers", ...(mode === "install" ? [] : ["test/install"])],
    setupFiles: ["test/support/setup.ts"],
    // Many tests wait on a child process or a back-off, and leave their core to another file meanwhile.
    maxWorkers: availableParallelism() + 2,
    // These only end a test that hangs. A slow machine is not meant to reach them.
    testTimeout: mode === "install" ? 900_000 : 180_000,
    hookTimeout: mode === "install" ? 900_000 : 180_000,
    expect: { requireAssertions: true, poll: { timeout: 60_000, interval: 20 } },
    restoreMocks: true,
    unstubEnvs: true,
  },
}));
