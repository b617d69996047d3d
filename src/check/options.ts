import type { RunnableConfig } from "@langchain/core/runnables";
import { z } from "zod/v4";
import type { Loop } from "../loop.js";
import { countSchema, durationSchema, functionSchema, tagsSchema } from "../protocol/schemas.js";
import { isRecord } from "../support/is-record.js";
import { lazy } from "../support/lazy.js";
import { parseOptions } from "../support/parse.js";
import type { CorrectionToCheck } from "./corrections.js";
import { isJudge, type Judge } from "./judge.js";
import type { CheckResult } from "./results.js";

/**
 * What `checkCorrections` asks, and how it judges.
 *
 * @example
 * await checkCorrections({ loop, run: (question, config) => chain.invoke({ question }, config), judge: model });
 */
export interface CheckOptions {
  /** Asks your chain or agent, passing `config` on. Gives a string, message, state, stream or Response. Required. */
  run: (question: string, config: RunnableConfig) => unknown;
  /**
   * Its memories are checked: a `LocalAgentLoop`, or an `AgentLoop` on your own server with a reviewer's or the main
   * key. Default: none, so give `corrections`.
   */
  loop?: Loop;
  /** The corrections to check. Default: the memories of `loop`. */
  corrections?: readonly CorrectionToCheck[];
  /** A chat model, or an evaluator function. Default: a rule that needs no key, and looks for the fact's words. */
  judge?: Judge;
  /** Check only the corrections that have all of these tags. Default: all. */
  tags?: string[];
  /** Also ask each correction's attached wordings. Default: false. */
  wordings?: boolean;
  /** How many questions are under way at once. Default: 4. */
  concurrency?: number;
  /** The deadline for answering and judging one question. Default: 60,000. */
  timeoutMs?: number;
  /** Stops the check, which rejects with the signal's reason. Default: none. */
  signal?: AbortSignal;
  /** Gets each result as soon as it is known. Default: none. */
  onResult?: (result: CheckResult, progress: { done: number; total: number }) => unknown;
}

const schema = lazy(() =>
  z.strictObject({
    run: functionSchema<CheckOptions["run"]>(),
    loop: z.custom<Loop>(isRecord, "must be a LocalAgentLoop or an AgentLoop").optional(),
    corrections: z.array(z.unknown(), "must be a list").optional(),
    judge: z.custom<Judge>(isJudge, "must be a chat model or a function").optional(),
    tags: tagsSchema().default([]),
    wordings: z.boolean("must be true or false").default(false),
    concurrency: countSchema().default(4),
    timeoutMs: durationSchema().default(60_000),
    signal: z.instanceof(AbortSignal, { error: "must be an AbortSignal" }).optional(),
    onResult: functionSchema<NonNullable<CheckOptions["onResult"]>>().optional(),
  }),
);

export type Settings = z.output<ReturnType<typeof schema>>;

export function resolveOptions(options: CheckOptions): Settings {
  return parseOptions("checkCorrections", schema(), options);
}
