import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import project from "../../vitest.config.js";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const { devDependencies } = JSON.parse(readFileSync(here("package.json"), "utf8"));

export default defineConfig({
  root: here("."),
  // The sources take LangChain from this folder too, so that there is one copy of it.
  resolve: { ...project.resolve, dedupe: Object.keys(devDependencies) },
  test: {
    ...project.test,
    include: ["*.test.ts"],
    projects: undefined,
    setupFiles: [here("../support/setup.ts"), here("setup.ts")],
  },
});
