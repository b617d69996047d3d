import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { replayAll } from "../../check/check-corrections.js";
import type { CheckOptions } from "../../check/options.js";
import { toReport } from "../../check/results.js";
import { messageOf } from "../../support/agent-loop-error.js";
import { toJunit } from "./junit.js";
import { loadApp } from "./load-app.js";
import { readSource, type SourceFlags } from "./sources.js";
import { showProgress, toSummary, toTable } from "./terminal.js";

interface Request {
  app: string;
  source: SourceFlags;
  options: Pick<CheckOptions, "tags" | "wordings" | "concurrency" | "timeoutMs">;
  /** From 0 to 1. */
  minPass: number;
  json?: string;
  junit?: string;
}

/** Resolves to whether the check passed, and rejects when it could not run. */
export async function runCheck({ app, source, options, minPass, json, junit }: Request): Promise<boolean> {
  const { corrections, keep } = await readSource(source);
  const replays = await replayAll({
    ...(await loadApp(app)),
    ...options,
    corrections,
    onResult: showProgress,
  });
  const report = toReport(replays);
  const { results, totals } = report;
  if (results.length === 0) {
    const why =
      corrections.length === 0 ? "there are no corrections" : "each correction has expired or lacks a --tag";
    throw new Error(`Nothing was checked: ${why}.`);
  }

  const passed = totals.held / results.length >= minPass;
  console.log(`${toTable(results)}\n\n${toSummary(report, minPass, passed)}`);
  // A pipeline may have leave only to read the database, and its verdict still stands.
  await keep?.(results).catch((error) => console.error(`The outcomes were not kept: ${messageOf(error)}`));
  if (json !== undefined) await writeReport(json, JSON.stringify(report, null, 2));
  if (junit !== undefined) await writeReport(junit, toJunit(replays));
  return passed;
}

async function writeReport(file: string, text: string): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, `${text}\n`);
}
