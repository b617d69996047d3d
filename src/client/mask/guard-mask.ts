import type { Mask } from "../../protocol/requests.js";
import { AgentLoopError } from "../../support/agent-loop-error.js";

/** Turns any failure of the user's mask into one error, which stops the request. */
export function guardMask(mask: Mask): Mask {
  return (text) => {
    try {
      const masked: unknown = mask(text);
      if (typeof masked === "string") return masked;
      Promise.resolve(masked).catch(() => {});
      throw new TypeError("`mask` must return a string, and may not be async.");
    } catch (cause) {
      throw new AgentLoopError("`mask` failed, so nothing was sent.", { code: "hook_failed", cause });
    }
  };
}
