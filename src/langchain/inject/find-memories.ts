import { z } from "zod/v4";
import type { Memory, SearchOptions } from "../../loop.js";
import { DEFAULT_SEARCH_LIMIT } from "../../protocol/limits.js";
import { clientOf, withCaller } from "../../protocol/loop-extensions.js";
import { readMemories } from "../../protocol/read-memories.js";
import { countSchema, idSchema, tagsSchema } from "../../protocol/schemas.js";
import { lazy } from "../../support/lazy.js";
import { createReporter } from "../../support/reporter.js";
import { timedOut, unlessAborted, within } from "../../support/wait.js";
import { withoutEmpty } from "../../support/without-empty.js";
import type { CallOptions } from "../call-options.js";
import { type LoopOptions, loopFields } from "../loop-options.js";
import { wellFormed, withinBudget } from "./fit-memories.js";

export interface SearchFilter {
  /** The most memories to use; the service caps it at 10. Default: 3. */
  limit?: number;
  /** Use only memories that have all of these tags. Default: any. */
  tags?: string[];
  /** Leave out memories that score below this. Default: keep all that the loop returns. */
  minScore?: number;
  /** The most characters of facts and their questions to use. The best one is always used whole. Default: 16,000. */
  maxCharacters?: number;
}

export interface SearchingOptions extends LoopOptions, SearchFilter {}

export const filterFields = lazy(() => ({
  limit: countSchema().optional(),
  tags: tagsSchema().optional(),
  minScore: z.number("must be a number").optional(),
  maxCharacters: countSchema().optional(),
}));

export const searchingFields = lazy(() => ({ ...loopFields(), ...filterFields() }));

/** For loops that have no deadline of their own. */
const SEARCH_DEADLINE_MS = 5_000;

interface Search {
  query: string;
  options: CallOptions;
  /** The scope that applies when the call names none. */
  userId?: unknown;
  signal?: AbortSignal;
}

/** The one search of the injector, middleware, retriever and tool. It rejects only on the caller's abort. */
export async function findMemories(settings: SearchingOptions, search: Search): Promise<Memory[]> {
  const { loop, onError, minScore } = settings;
  const { query, options, signal } = search;
  signal?.throwIfAborted();
  if (options.search === false || query.trim() === "") return [];

  const report = createReporter(loop, onError);
  const givenUser = options.search_user_id === undefined ? search.userId : options.search_user_id;
  const user_id = givenUser === undefined ? undefined : idSchema().safeParse(givenUser).data;
  if (givenUser !== undefined && user_id === undefined) {
    report(
      "invalid_input",
      "The user id to search by is blank, or no string or number, so nothing was searched.",
    );
    return [];
  }

  const limit = options.search?.limit ?? settings.limit ?? DEFAULT_SEARCH_LIMIT;
  const request: SearchOptions = {
    limit,
    ...withoutEmpty({ user_id, tags: options.search?.tags ?? settings.tags }),
  };
  if (signal) request.signal = signal;
  if (options.watch) options.watch.searched = true;
  try {
    const pending = Promise.resolve(loop.search(query, withCaller(request, { onError })));
    const found = await unlessAborted(signal, clientOf(loop) ? pending : within(SEARCH_DEADLINE_MS, pending));
    if (found === timedOut) throw new Error(`The loop did not answer within ${SEARCH_DEADLINE_MS} ms.`);
    if (!Array.isArray(found)) throw new TypeError("The loop's `search` must resolve to a list.");
    const fitting = readMemories(found, report)
      .filter(({ score }) => minScore === undefined || score >= minScore)
      .slice(0, limit);
    const memories = withinBudget(fitting, settings.maxCharacters, report).map(wellFormed);
    options.watch?.injected.push(...memories);
    return memories;
  } catch (error) {
    signal?.throwIfAborted();
    report("search_failed", "A search failed, so no memories were used.", error);
    return [];
  }
}
