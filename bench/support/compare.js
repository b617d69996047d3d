import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

/** `LocalAgentLoop` of the built checkout given with --against, if there is one. */
export async function olderLoop(against) {
  return against && (await import(pathToFileURL(resolve(against, "dist/local.js")).href)).LocalAgentLoop;
}

/** The longest that the event loop was held while `work` ran, in milliseconds. Time lost to other processes is left out. */
export async function longestBlock(work) {
  let [longest, last, cpu] = [0, performance.now(), process.cpuUsage()];
  const tick = () => {
    const { user, system } = process.cpuUsage(cpu);
    longest = Math.max(longest, Math.min(performance.now() - last, (user + system) / 1_000));
    [last, cpu] = [performance.now(), process.cpuUsage()];
  };
  const timer = setInterval(tick, 1);
  await work();
  tick();
  clearInterval(timer);
  return longest;
}
