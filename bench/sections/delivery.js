import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startService, startWorker } from "../support/harness.js";

const outage = (fault) => ({ behaviour: { fault, window: [2_000, 7_000] }, gapMs: 30, flushes: true });

const SCENARIOS = {
  "5 s of 503": outage({ status: 503 }),
  "5 s of resets": outage({ reset: true }),
  "5 s of 429": outage({ status: 429, retryAfter: 5 }),
  "120 requests a minute": {
    behaviour: { perMinute: 120 },
    gapMs: 30,
    flushes: true,
    requestsPerMinute: 120,
  },
  "no flush": { behaviour: { delayMs: 20 }, gapMs: 0 },
};

export default async function delivery() {
  const service = await startService();
  const table = {};
  for (const [name, { behaviour, ...settings }] of Object.entries(SCENARIOS)) {
    const counts = ["ours", "port", "langsmith", "langfuse"].map(async (variant) => {
      const { url, delivered } = await service.tenant({ ...behaviour, counts: true });
      const { result, ended } = startWorker("turns", { variant, url, count: 300, ...settings });
      await Promise.all([result, ended]);
      return [variant, await delivered()];
    });
    table[name] = Object.fromEntries(await Promise.all(counts));
  }
  console.log("Turns delivered of 300");
  console.table(table);
  await killAndRestart(await service.tenant({ fault: { status: 503 } }));
  service.stop();
}

async function killAndRestart({ url, behave, delivered }) {
  const spool = mkdtempSync(join(tmpdir(), "agentloop-bench-"));
  const settings = { variant: "ours", url, spool, gapMs: 5, flushes: true };
  const first = startWorker("turns", { ...settings, count: 300, staysAlive: true });
  await first.result;
  first.child.kill("SIGKILL");
  await first.ended;
  const spooled = readdirSync(spool, { recursive: true }).filter((name) => name.endsWith(".json")).length;
  await behave({ counts: true });
  await startWorker("turns", { ...settings, count: 0 }).result;
  console.log(`Outage, SIGKILL, restart: ${spooled} of 300 spooled, ${await delivered()} delivered`);
  rmSync(spool, { recursive: true });
}
