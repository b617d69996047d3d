import { setTimeout as sleep } from "node:timers/promises";
import { interleave, range, round, startService, startWorker, timed } from "../support/harness.js";
import { inputFor, post, retrieving, variants } from "../support/variants.js";

export default async function latency() {
  const service = await startService();
  for (const delayMs of [20, 50]) await bothHalves(await service.tenant(), delayMs);
  await handlerAlone(await service.tenant({ delayMs: 20 }));
  await hung(await service.tenant({ fault: { hang: true } }));
  service.stop();
}

const calling =
  ({ chain }, pauseMs) =>
  (turn) =>
    timed(() => chain.invoke(inputFor(turn))).finally(() => pauseMs && sleep(pauseMs));

async function bothHalves({ url, behave }, delayMs) {
  const measures = (pauseMs) => ({
    bare: calling(variants.bare(), pauseMs),
    search: (turn) =>
      timed(() => post(`${url}/v1/memories/search`, { query: inputFor(turn).question, limit: 3 })).finally(
        () => sleep(pauseMs),
      ),
    ours: calling(variants.ours({ url, injects: true }), pauseMs),
    bareRetrieving: calling(retrieving(), pauseMs),
    "ours with evidence, on the model": calling(retrieving({ url, handlerOn: "model" }), pauseMs),
    "ours with evidence, on the chain": calling(retrieving({ url, handlerOn: "chain" }), pauseMs),
    port: calling(variants.port({ url, injects: true }), pauseMs),
    "port, awaiting the log": calling(variants.port({ url, injects: true, awaitsLog: true }), pauseMs),
  });
  await interleave(1_000, measures(0));
  await behave({ delayMs });
  const { bare, bareRetrieving, search, ...chains } = await interleave(150, measures(5));
  console.log(`Injector and handler, service at ${delayMs} ms; one bare search takes ${round(search)} ms`);
  console.table(
    Object.entries(chains).map(([variant, ms]) => {
      const added = ms - (variant.includes("evidence") ? bareRetrieving : bare);
      return { variant, "added ms": round(added), "× one search": round(added / search) };
    }),
  );
}

/** Each in its own process, because Langfuse installs process-wide hooks. */
async function handlerAlone({ url }) {
  const measures = Object.keys(variants).map((variant) => [
    variant,
    () => startWorker("latency", { variant, url }).result,
  ]);
  const { bare, ...others } = await interleave(5, Object.fromEntries(measures));
  console.log(`Handler alone; the bare chain takes ${round(bare)} ms`);
  console.table(
    Object.entries(others).map(([variant, ms]) => ({
      variant,
      "added ms": round(ms - bare),
      "× Langfuse": round((ms - bare) / (others.langfuse - bare)),
    })),
  );
}

async function hung({ url }) {
  const ours = calling(variants.ours({ url, injects: true }), 5);
  await Promise.all(range(3).map(ours));
  const medians = await interleave(500, { bare: calling(variants.bare(), 5), ours });
  const port = await calling(variants.port({ url, injects: true }))(0);
  console.log(
    `Once a hung service is known, ours adds ${round(medians.ours - medians.bare)} ms and the port ${round(port - medians.bare)} ms`,
  );
}
