import { defineConfig } from "vitest/config";
import project from "../../vitest.config.js";

const PATIENCE_MS = 1_200_000;

export default defineConfig({
  resolve: project.resolve,
  test: {
    ...project.test,
    include: ["test/install/*.test.ts"],
    projects: undefined,
    globalSetup: ["test/support/model-setup.ts", "test/install/pack.ts"],
    // Installs and builds use a whole core each.
    maxWorkers: 2,
    testTimeout: PATIENCE_MS,
    hookTimeout: PATIENCE_MS,
  },
});
