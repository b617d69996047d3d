import type { RunnableConfig } from "@langchain/core/runnables";
import { z } from "zod/v4";
import type { LogTurnOptions, Signals } from "../loop.js";
import { turnFields } from "../protocol/requests.js";
import { countSchema, idSchema, tagsSchema } from "../protocol/schemas.js";
import { toJsonRecord } from "../protocol/to-json-record.js";
import { isRecord } from "../support/is-record.js";
import { lazy } from "../support/lazy.js";
import { pickValid } from "../support/parse.js";
import type { Report } from "../support/reporter.js";
import { shorten } from "../support/shorten.js";
import { noticeWatch, type Sighting } from "./watch.js";

/** The type of `config.metadata.agentloop`. Each key replaces the constructor's value for this call. */
export interface AgentLoopCallOptions {
  /** Labels the turn; it does not narrow the search. Default: the `userId` option. */
  user_id?: string | number;
  /** The same as `user_id`. */
  userId?: string | number;
  /** Default: the `sessionId` option, else the thread id. */
  session_id?: string | number;
  /** The same as `session_id`. */
  sessionId?: string | number;
  /** Names the answer for `loop.feedback`, and keeps its turn whatever `sampleRate` is. Default: the call's `runId`. */
  answer_id?: string | number;
  /** The same as `answer_id`. */
  answerId?: string | number;
  /** Default: the `signals` option. */
  signals?: Signals;
  /** Tags of the turn; they do not narrow the search. Default: the logging `tags` option. */
  tags?: string[];
  /** Default: the `metadata` option. */
  metadata?: Record<string, unknown>;
  /** Leaves this turn unlogged; the search still runs. Default: false. */
  skip?: boolean;
  /** Searches only this user's memories. Default: `userIdField` or the searching `userId`, else everyone's. */
  search_user_id?: string | number;
  /** The same as `search_user_id`. */
  searchUserId?: string | number;
  /** `false` skips the search. Default: the constructor's `limit` and `tags`. */
  search?: false | { limit?: number; tags?: string[] };
}

export interface CallOptions extends LogTurnOptions {
  answer_id?: string;
  skip?: boolean;
  /** Left as given: an unusable id must stop the search, where leaving it out would widen it. */
  search_user_id?: unknown;
  search?: false | { limit?: number; tags?: string[] };
  thread_id?: string;
  /** Set for a watched call, which logs no turn. */
  watch?: Sighting;
}

const fields = lazy(() => ({
  ...turnFields(),
  answer_id: idSchema(),
  skip: z.boolean("must be true or false"),
}));
const searchFields = lazy(() => ({ limit: countSchema(), tags: tagsSchema() }));
const knownKeys = lazy(() => [...Object.keys(fields()), "search_user_id", "search"]);
const SNAKE_CASE = new Map([
  ["userId", "user_id"],
  ["sessionId", "session_id"],
  ["answerId", "answer_id"],
  ["searchUserId", "search_user_id"],
]);

/** A part's config, or as much of it as a callback is given. */
export type CallConfig = Pick<RunnableConfig, "metadata" | "tags" | "callbacks">;

/** The one reader of `metadata.agentloop`. A bad key is reported, and the rest still applies. */
export function readCallOptions(config: CallConfig, report: Report): CallOptions {
  const metadata = metadataOf(config);
  const call = readGiven(metadata?.agentloop, report);
  call.thread_id = metadata?.thread_id == null ? undefined : idSchema().safeParse(metadata.thread_id).data;
  call.watch = noticeWatch(metadata, config.tags);
  if (call.watch?.searchUserId !== undefined) call.search_user_id = call.watch.searchUserId;
  return call;
}

/** `over`, with `under`'s value wherever it has none. */
export function overlay(under: CallOptions | undefined, over: CallOptions): CallOptions {
  return { ...under, ...Object.fromEntries(Object.entries(over).filter(([, value]) => value !== undefined)) };
}

/** An agent invoked without its caller's config replaces the metadata. The callbacks, if any, still have it. */
function metadataOf({ metadata, callbacks }: CallConfig): Record<string, unknown> | undefined {
  const inherited = Array.isArray(callbacks) ? undefined : callbacks?.inheritableMetadata?.agentloop;
  return inherited === undefined ? metadata : { agentloop: inherited, ...metadata };
}

function readGiven(given: unknown, report: Report): CallOptions {
  if (given == null) return {};
  const onInvalid = (problem: string): void => report("invalid_input", `metadata.agentloop: ${problem}.`);
  if (!isRecord(given)) {
    onInvalid("must be an object");
    return {};
  }

  const named: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const name = SNAKE_CASE.get(key) ?? key;
    if (!knownKeys().includes(name)) onInvalid(unknownKey(key, knownKeys()));
    else if (value !== undefined && (name === key || named[name] === undefined)) named[name] = value;
  }
  const { metadata: turnMetadata, ...valid } = pickValid(fields(), named, onInvalid);
  return {
    ...valid,
    metadata: turnMetadata && toJsonRecord(turnMetadata),
    search_user_id: named.search_user_id,
    search: readSearch(named.search, onInvalid),
  };
}

function readSearch(search: unknown, onInvalid: (problem: string) => void): CallOptions["search"] {
  if (search === false) return false;
  if (search == null || search === true) return undefined;
  if (!isRecord(search)) {
    onInvalid("`search` must be false or { limit, tags }");
    return undefined;
  }
  const known = Object.keys(searchFields());
  const inSearch = (problem: string): void => onInvalid(`in \`search\`, ${problem}`);
  for (const key of Object.keys(search)) if (!known.includes(key)) inSearch(unknownKey(key, known));
  return pickValid(searchFields(), search, inSearch);
}

function unknownKey(key: string, known: string[]): string {
  return `unknown key \`${shorten(key, 80)}\`; the keys are ${known.join(", ")}`;
}
