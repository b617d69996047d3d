// `ChatOpenAI.withConfig` can drop a handler, which is then never called and cannot warn. The injector can:
// its injections pile up, and no model call claims them.
import type { RunnableConfig } from "@langchain/core/runnables";
import { perLoop } from "../../support/process-wide.js";
import type { Report } from "../../support/reporter.js";
import { carriedCall } from "../call/carried.js";
import type { Injection } from "../call/injection.js";
import { handlersIn } from "../call/run-tree.js";

const STREAK_TO_WARN = 10;
/** Calls that overlap may all still be on their way to the model. */
const PATIENCE_MS = 30_000;

export class UnclaimedInjections {
  hasHandler = false;
  hasOverlapped = false;
  #hasWarned = false;
  #underWay = 0;
  #streak: Injection[] = [];

  /** Runs an injector's work, and notes whether other calls run beside it. */
  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    if (++this.#underWay > 1) this.hasOverlapped = true;
    try {
      return await work();
    } finally {
      this.#underWay -= 1;
    }
  }

  add(injection: Injection, config: RunnableConfig, report: Report): void {
    if (!this.hasHandler || this.#hasWarned || isSureOfHandler(config)) return;
    if (this.#streak.some(({ wasClaimed }) => wasClaimed)) this.#streak = [];
    if (this.#streak.length < STREAK_TO_WARN) this.#streak.push(injection);
    const last = this.#streak[STREAK_TO_WARN - 1];
    if (!last || (this.hasOverlapped && performance.now() - last.madeAt < PATIENCE_MS)) return;
    this.#hasWarned = true;
    this.#streak = [];
    report(
      "invalid_setup",
      "The handler saw no model call for many questions in a row, so their turns seem to be lost. " +
        "ChatOpenAI's `withConfig` drops callbacks in `RunnableSequence.from`: build the chain with " +
        "`injector.pipe(…)`, or put the handler on the whole chain, on the call or in the model's constructor.",
    );
  }
}

export const unclaimedOn = perLoop("unclaimed", () => new UnclaimedInjections());

/** `injector.pipe` repairs the model's callbacks, and a handler on the call is passed down. */
function isSureOfHandler({ metadata, callbacks }: RunnableConfig): boolean {
  return carriedCall(metadata) !== undefined || handlersIn(callbacks).length > 0;
}
