import type { RunnableConfig } from "@langchain/core/runnables";
import { carriedCall } from "../call/carried.js";
import type { Injection } from "../call/injection.js";
import { parentRunIdOf, runsAround } from "../call/run-tree.js";
import { shelve } from "../unlinked/shelf.js";
import { traitsOf } from "../unlinked/traits.js";

/** Adds an injection to each call that the config leads to, and shelves it for the handlers that it does not. */
export function recordInjection(
  made: Omit<Injection, "traits" | "madeAt">,
  config: RunnableConfig,
): Injection {
  const { user_id, session_id, thread_id } = made.options;
  const injection = {
    ...made,
    options: { user_id, session_id, thread_id },
    traits: traitsOf(config.metadata, parentRunIdOf(config)),
    madeAt: performance.now(),
  };
  carriedCall(config.metadata)?.inject(injection);
  for (const { call } of runsAround(config)) call.inject(injection);
  shelve(injection);
  return injection;
}
