import { ensureConfig, type RunnableConfig } from "@langchain/core/runnables";
import { z } from "zod/v4";
import type { Loop } from "../../loop.js";
import { functionSchema, textSchema } from "../../protocol/schemas.js";
import { isRecord } from "../../support/is-record.js";
import { lazy } from "../../support/lazy.js";
import { parseOptions } from "../../support/parse.js";
import { createReporter } from "../../support/reporter.js";
import { readCallOptions } from "../call-options.js";
import type { QueryRewriter } from "../conversation/rewrite-query.js";
import type { UnclaimedInjections } from "../unlinked/unclaimed.js";
import { findMemories, type SearchingOptions, searchingFields } from "./find-memories.js";
import { formatMemories, formatWith, type MemoryFormatter } from "./format-memories.js";
import { inputSubject } from "./input-query.js";
import { recordInjection } from "./record-injection.js";

export interface MemoryInjectorOptions<
  QueryField extends string = "question",
  OutputField extends string = "agentloop_memories",
> extends SearchingOptions {
  /** The input key that holds a string, a message or a list of messages. Default: `question`. */
  queryField?: QueryField;
  /** The key that receives the formatted facts. Default: `agentloop_memories`. */
  outputField?: OutputField;
  /** An input key that holds the user whose memories to search. Default: none, so everyone's. */
  userIdField?: string;
  /** The input key that holds the earlier messages, for follow-ups. It may be `queryField`. Default: none. */
  historyField?: string;
  /** Gives the text to search for. When it fails, declines or takes over 2 s, ours is used. Default: none. */
  rewriteQuery?: QueryRewriter;
  /** Renders what was found, an empty list included. Default: `formatMemories`. */
  formatMemories?: MemoryFormatter;
}

const schema = lazy(() =>
  z
    .strictObject({
      ...searchingFields(),
      queryField: textSchema().default("question"),
      outputField: textSchema().default("agentloop_memories"),
      userIdField: textSchema().optional(),
      historyField: textSchema().optional(),
      rewriteQuery: functionSchema<QueryRewriter>().optional(),
      formatMemories: functionSchema<MemoryFormatter>().optional(),
    })
    .check(({ value, issues }) => {
      if (value.outputField !== value.queryField) return;
      issues.push({
        code: "custom",
        input: value,
        path: ["outputField"],
        message: "must differ from `queryField`",
      });
    }),
);

export type InjectorSettings = z.output<ReturnType<typeof schema>>;

export function resolveInjectorOptions(owner: string, options: unknown): InjectorSettings {
  return parseOptions(owner, schema(), options);
}

/**
 * Resolves to a copy of `input` plus the facts that fit its question. In a graph node, pass the node's
 * `config` on, so that `metadata.agentloop` and the abort signal apply on every runtime.
 *
 * @example
 * const { agentloop_memories } = await injectMemories(state, { loop, queryField: "messages" }, config);
 */
export async function injectMemories<Input extends object, OutputField extends string = "agentloop_memories">(
  input: Input,
  options: Loop | MemoryInjectorOptions<string, OutputField>,
  config?: RunnableConfig,
): Promise<Input & Record<OutputField, string>> {
  const isLoop = typeof (options as Loop | undefined)?.search === "function";
  const settings = resolveInjectorOptions("injectMemories", isLoop ? { loop: options } : options);
  return (await inject(input, settings, ensureConfig(config))) as Input & Record<OutputField, string>;
}

export async function inject(
  input: unknown,
  settings: InjectorSettings,
  config: RunnableConfig,
  unclaimed?: UnclaimedInjections,
): Promise<Record<string, unknown>> {
  const { outputField, userIdField } = settings;
  const report = createReporter(settings.loop, settings.onError);
  const fields = isRecord(input) ? input : {};
  const options = readCallOptions(config, report);
  const { question, query, follows } = await inputSubject(settings, { fields, options, config, report });
  const userId = userIdField === undefined ? undefined : fields[userIdField];
  const memories = await findMemories(settings, { query, options, userId, signal: config.signal });
  const block = formatWith(settings.formatMemories, memories, report) ?? formatMemories(memories);
  if (question !== "") {
    const injection = recordInjection({ question, follows, block, memories, options }, config);
    if (!options.skip && !options.watch) unclaimed?.add(injection, config, report);
  }
  return { ...fields, [outputField]: block };
}
