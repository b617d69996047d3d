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
    testTimeout: mode === "install" ? 900_000 : 60_000,
    hookTimeout: mode === "install" ? 900_000 : 60_000,
    expect: { requireAssertions: true, poll: { timeout: 15_000 } },
    restoreMocks: true,
    unstubEnvs: true,
  },
}));
