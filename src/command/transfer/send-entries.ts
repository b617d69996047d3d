import { AgentLoop } from "../../client/agent-loop.js";
import type { Annotation } from "../../loop.js";
import type { AgentLoopError } from "../../support/agent-loop-error.js";
import { sleep } from "../../support/wait.js";
import type { Entry } from "./read-entries.js";

const MAX_ATTEMPTS = 5;

/** The client paces annotations to the hosted limit. Any other service sets the pace with its 429s. */
export async function sendEntries(entries: Entry[]): Promise<void> {
  const loop = new AgentLoop();
  let sent = 0;
  try {
    for (const { annotation } of entries) {
      await send(loop, annotation);
      console.error(`Sent ${++sent} of ${entries.length}`);
    }
    console.log(`${sent} sent.`);
  } catch (error) {
    throw new Error(
      `Line ${entries[sent]?.line}: ${(error as Error).message}\nThe ${sent} rows before it were sent. Importing again is safe: a repeat updates its memory.`,
    );
  } finally {
    await loop.close();
  }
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
