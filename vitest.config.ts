import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: "#dispatcher", replacement: source("client/dispatcher-node.ts") },
      { find: /^agentloop-langchain$/, replacement: source("index.ts") },
      { find: /^agentloop-langchain\/(\w+)$/, replacement: source("$1.ts") },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 15_000 } },
    restoreMocks: true,
    unstubEnvs: true,
  },
});
