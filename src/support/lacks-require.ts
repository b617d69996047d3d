import { messageOf } from "./agent-loop-error.js";

/** True for what CommonJS code throws in an ES module bundle, where there is no `require`. */
export function lacksRequire(error: unknown): boolean {
  return /Dynamic require of|require is not defined/.test(messageOf(error));
}
