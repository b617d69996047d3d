// Where the corrections come from, and where their outcomes are kept.
import type { CorrectionToCheck } from "../../check/corrections.js";
import { type CheckResult, worstFirst } from "../../check/results.js";
import type { LastCheck } from "../../local/store/records.js";
import { existing, withEngine } from "../command.js";
import { type ReadOptions, readCorrections } from "../transfer/read-corrections.js";

export type SourceFlags = { database: string } | ({ from: string } & ReadOptions);

interface Source {
  corrections: CorrectionToCheck[];
  keep?(results: CheckResult[]): Promise<void>;
}

export async function readSource(flags: SourceFlags): Promise<Source> {
  if ("from" in flags) return { corrections: await readCorrections(flags.from, flags) };
  const { database } = flags;
  const memories = await withEngine(existing(database), ({ lookup }) => lookup.allMemories());
  return {
    corrections: memories,
    keep: (results) => withEngine(database, ({ review }) => review.keepChecks(toChecks(memories, results))),
  };
}

/** A memory is as good as the worst of its questions. */
function toChecks(
  memories: Array<{ id: string; updated_at: string }>,
  results: CheckResult[],
): Map<string, LastCheck> {
  const worstLast = worstFirst(results).reverse();
  const outcomes = new Map(worstLast.map(({ memory_id, outcome }) => [memory_id, outcome]));
  const checked_at = new Date().toISOString();
  const checks = new Map<string, LastCheck>();
  for (const { id, updated_at } of memories) {
    const outcome = outcomes.get(id);
    if (outcome) checks.set(id, { outcome, checked_at, version: updated_at });
  }
  return checks;
}
