import type { RunnableConfig } from "@langchain/core/runnables";
import type { Memory } from "../../loop.js";
import { idSchema } from "../../protocol/schemas.js";
import { lazy } from "../../support/lazy.js";
import { createReporter } from "../../support/reporter.js";
import { type CallOptions, readCallOptions } from "../call-options.js";
import { askedIn } from "../conversation/question.js";
import { questionIn } from "../read/messages.js";
import { findMemories, type SearchingOptions, searchingFields } from "./find-memories.js";

/** The options of the retriever and the tool. */
export interface ScopedSearchOptions extends SearchingOptions {
  /** Search only this user's memories. A call's `search_user_id` wins over it. Default: everyone's. */
  userId?: string | number;
}

export const scopedSearchFields = lazy(() => ({ ...searchingFields(), userId: idSchema().optional() }));

export async function scopedSearch(
  settings: ScopedSearchOptions,
  input: unknown,
  config: RunnableConfig,
): Promise<{ question: string; memories: Memory[]; options: CallOptions }> {
  const report = createReporter(settings.loop, settings.onError);
  // `asTool` with an object schema passes the object on.
  const question = questionIn(input) ?? askedIn(settings.loop, input)?.text;
  if (question === undefined)
    report("invalid_input", "The query is neither text nor a message, so nothing was searched.");
  const options = readCallOptions(config, report);
  const query = question ?? "";
  return {
    question: query,
    options,
    memories: await findMemories(settings, {
      query,
      options,
      userId: settings.userId,
      signal: config.signal,
    }),
  };
}
