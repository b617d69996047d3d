import { relative } from "node:path";
import type { Reporter } from "vitest/node";

/** Names the tests that were left out for want of the model, the browser or PostgreSQL. */
export const leftOutReporter: Reporter = {
  onTestRunEnd(modules) {
    if (modules[0]?.project.globalConfig.testNamePattern) return;
    const names = modules.flatMap((module) =>
      [...module.children.allTests("skipped")].map(
        (test) => `  ${relative(".", module.moduleId)} > ${test.fullName}`,
      ),
    );
    if (names.length > 0) console.log(`Left out:\n${names.sort().join("\n")}\n`);
  },
};
