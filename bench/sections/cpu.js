import { interleave, round, startService, startWorker } from "../support/harness.js";

export default async function cpu() {
  const service = await startService();
  const { url } = await service.tenant();
  const measure = (variant, concurrency, calls) => () =>
    startWorker("cpu", { variant, url, injects: true, concurrency, calls }).result;

  const names = ["bare", "ours", "port", "langsmith", "langfuse"];
  const costs = await interleave(
    5,
    Object.fromEntries(names.map((name) => [name, measure(name, 10, 3_000)])),
  );
  console.log("CPU for a whole call, delivery included. The two tracers do no search.");
  console.table(
    names.map((variant) => ({
      variant,
      ms: round(costs[variant]),
      "× port": round(costs[variant] / costs.port),
    })),
  );

  const { few, many } = await interleave(5, {
    few: measure("ours", 100, 5_000),
    many: measure("ours", 1_000, 5_000),
  });
  console.log(
    `CPU for a call at 100 at once: ${round(few)} ms; at 1,000: ${round(many)} ms; ratio ${round(many / few)}`,
  );
  service.stop();
}
