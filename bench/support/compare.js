import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

/** `LocalAgentLoop` of the built checkout given with --against, if there is one. */
export async function olderLoop(against) {
  return against && (await import(pathToFileURL(resolve(against, "dist/local.js")).href)).LocalAgentLoop;
}

/** The longest that the event loop was held while `work` ran, in milliseconds. */
export async function longestBlock(work) {
  let [longest, last] = [0, performance.now()];
  const tick = () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  await work();
  tick();
  clearInterval(timer);
  return longest;
}
