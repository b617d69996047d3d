import { createReporter } from "../support/reporter.js";
import { unlessAborted } from "../support/wait.js";
import { listCases } from "./corrections.js";
import { type CheckOptions, resolveOptions } from "./options.js";
import { replay } from "./replay.js";
import { type CheckReport, type CheckResult, type Replayed, toReport } from "./results.js";

/**
 * Asks each correction's question through `run`, and says whether the answer agrees with the fact. It logs no turn.
 * It rejects on a mistake in its options, on a loop that cannot be read, and on an abort.
 *
 * @example
 * const { results, totals } = await checkCorrections({
 *   loop,
 *   run: (question, config) => chain.invoke({ question }, config),
 * });
 * console.log(`${totals.held} of ${results.length} held`);
 */
export async function checkCorrections(options: CheckOptions): Promise<CheckReport> {
  return toReport(await replayAll(options));
}

export async function replayAll(options: CheckOptions): Promise<Replayed[]> {
  const settings = resolveOptions(options);
  const { concurrency, signal, onResult } = settings;
  const report = createReporter(settings);
  const cases = await unlessAborted(signal, listCases(settings));
  const waiting = cases.entries();
  const replays: Replayed[] = [];
  let done = 0;

  async function announce(result: CheckResult): Promise<void> {
    done += 1;
    try {
      await onResult?.(result, { done, total: cases.length });
    } catch (error) {
      report("hook_failed", "checkCorrections: `onResult` threw, and the check went on.", error);
    }
  }

  async function work(): Promise<void> {
    for (const [index, asked] of waiting) {
      signal?.throwIfAborted();
      const start = performance.now();
      const result = await replay(asked, settings, report);
      replays[index] = { result, userId: asked.userId, seconds: (performance.now() - start) / 1_000 };
      void announce(result);
    }
  }

  await Promise.all(Array.from({ length: Math.min(concurrency, cases.length) }, work));
  return replays;
}
