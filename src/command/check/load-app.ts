import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { isJudge } from "../../check/judge.js";
import type { CheckOptions } from "../../check/options.js";
import { messageOf } from "../../support/agent-loop-error.js";

export async function loadApp(file: string): Promise<Pick<CheckOptions, "run" | "judge">> {
  if (!existsSync(file)) throw new Error(`There is no module at ${file}.`);
  const exported = await import(pathToFileURL(file).href).catch((error) => {
    const needsLoader = error?.code === "ERR_UNKNOWN_FILE_EXTENSION";
    const detail = needsLoader
      ? `${error.message}. For TypeScript, install tsx and set NODE_OPTIONS="--import tsx".`
      : (error?.stack ?? messageOf(error));
    throw new Error(`${file} could not be loaded: ${detail}`);
  });
  // Node cannot name every export of a CommonJS module.
  const { run, judge } = { ...exported.default, ...exported };
  if (typeof run !== "function") throw new Error(`${file} must export a function \`run(question, config)\`.`);
  if (judge != null && !isJudge(judge))
    throw new Error(`The \`judge\` that ${file} exports must be a chat model or a function.`);
  return { run, judge: judge ?? undefined };
}
