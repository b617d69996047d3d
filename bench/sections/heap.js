import { round, startService, startWorker } from "../support/harness.js";

export default async function heap() {
  const service = await startService();
  const { url } = await service.tenant();
  const [early, late] = await startWorker("heap", { variant: "ours", url, injects: true }).result;
  console.log(
    `Heap after call 10,000: ${round(early)} MB; after call 100,000: ${round(late)} MB; growth ${round(late - early)} MB`,
  );
  service.stop();
}
