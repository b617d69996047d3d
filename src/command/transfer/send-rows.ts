import { AgentLoop } from "../../client/agent-loop.js";
import type { PreparedRow } from "../../local/review/import-plan.js";
import type { MemoryRecord } from "../../local/store/records.js";
import type { Annotation } from "../../loop.js";
import { toAnnotation } from "../../protocol/requests.js";
import { type AgentLoopError, messageOf } from "../../support/agent-loop-error.js";
import { sleep } from "../../support/wait.js";
import type { StagedRows } from "./staged-rows.js";

const MAX_ATTEMPTS = 5;
const LOCAL_ONLY = ["applies_to", "follows", "wordings", "expires_at", "askers"] as const;

/** The client paces annotations to the hosted limit. Any other service sets the pace with its 429s. */
export async function sendRows(rows: StagedRows, isDryRun: boolean): Promise<void> {
  const now = new Date().toISOString();
  // Without its expiry, such a fact would be in force again.
  const hasExpired = ({ expires_at }: MemoryRecord): boolean => expires_at !== undefined && expires_at <= now;
  const total = rows.count - sayWhatStaysBehind(rows, hasExpired);
  if (isDryRun) return console.log(`Dry run, so nothing was sent. An import would send ${total}.`);

  const loop = new AgentLoop();
  let sent = 0;
  try {
    for (const { place, memory } of rows) {
      if (hasExpired(memory)) continue;
      await send(
        loop,
        toAnnotation({ ...memory, correction: memory.fact, applies_to: null, expires_at: null }),
      ).catch((error) => {
        throw new Error(
          `${place}: ${messageOf(error)}\nThe ${sent} rows before it were sent. Importing again is safe: a repeat updates its memory.`,
        );
      });
      console.error(`Sent ${++sent} of ${total}`);
    }
    console.log(`${sent} sent.`);
  } finally {
    await loop.close();
  }
}

/** Returns how many rows have expired. */
function sayWhatStaysBehind(rows: StagedRows, hasExpired: (memory: MemoryRecord) => boolean): number {
  const columns = new Set<string>();
  let expired = 0;
  for (const row of rows) {
    for (const column of localColumnsOf(row)) columns.add(column);
    if (hasExpired(row.memory)) expired += 1;
  }
  if (columns.size > 0)
    console.error(
      `Left behind, because the hosted protocol has no place for them: ${[...columns].join(", ")}`,
    );
  if (expired > 0) console.error(`Rows left behind because they have expired: ${expired}`);
  return expired;
}

/** A sheet's question is its `applies_to` unasked, which is no column to speak of. */
function localColumnsOf({ memory, given, usage }: PreparedRow): string[] {
  const filled = LOCAL_ONLY.filter(
    (field) => memory[field] && (field !== "applies_to" || given.includes(field)),
  );
  return usage ? [...filled, "uses", "complaints", "last_used_at"] : filled;
}

async function send(loop: AgentLoop, annotation: Annotation, attempt = 1): Promise<unknown> {
  return loop.annotate(annotation).catch(async (error: AgentLoopError) => {
    const mayPass = [0, 408, 429].includes(error.status) || error.status >= 500;
    if (!mayPass || attempt === MAX_ATTEMPTS) throw error;
    const waitMs = error.retryAfterMs ?? 250 * 2 ** attempt;
    console.error(`Trying again in ${Math.ceil(waitMs / 1000)} s: ${error.message}`);
    await sleep(waitMs);
    return send(loop, annotation, attempt + 1);
  });
}
