import { z } from "zod/v4";
import type { Mask } from "../protocol/requests.js";
import { countSchema, durationSchema, functionSchema } from "../protocol/schemas.js";
import { AgentLoopError } from "../support/agent-loop-error.js";
import { isRecord } from "../support/is-record.js";
import { lazy } from "../support/lazy.js";
import { parseOptions } from "../support/parse.js";
import type { ErrorHandler } from "../support/reporter.js";
import type { Spool } from "./delivery/spool.js";

/** `body` is missing for `listMemories` and `deleteMemory`. */
export type Fetch = (
  url: string,
  init: { method: string; headers: Record<string, string>; body: string; signal: AbortSignal },
) => Promise<Response>;

export interface AgentLoopOptions {
  /** Default: the `AGENTLOOP_API_KEY` variable. */
  apiKey?: string;
  /** May have a path prefix. Default: the `AGENTLOOP_BASE_URL` variable, else `https://api.getagentloop.io`. */
  baseUrl?: string;
  /** Deadline for one request, its reply's body included. Default: 10,000. */
  timeoutMs?: number;
  /** Deadline for one search. Default: `timeoutMs` if that is given, else 3,000. */
  searchTimeoutMs?: number;
  /** Makes `search` and `logTurn` reject on failure; the caller then owns the retry. Default: false. */
  throwOnError?: boolean;
  /** Signs the links of `feedbackUrl`. Default: none, and `feedbackUrl` rejects. */
  feedbackSigningSecret?: string;
  /** Sends every request. Default: global `fetch`, on Node with kept connections and the proxy variables. */
  fetch?: Fetch;
  /** Receives every failure that is not thrown. Default: one `console.warn` for each kind. */
  onError?: ErrorHandler;
  /**
   * Paces searches and turns together, and annotations at a quarter of it. `Infinity` turns pacing off.
   * Default: 120 for the hosted service, none elsewhere.
   */
  requestsPerMinute?: number;
  /** The most turns held for delivery. Default: 10,000. */
  maxQueueSize?: number;
  /** Keeps search results. Default: off, so that a correction shows in the very next answer. */
  cache?: {
    /** How long a result answers repeats. Default: 0. */
    ttlMs?: number;
    /** How long after that it stands in for a failed search. Default: 0. */
    staleIfErrorMs?: number;
  };
  /** Keeps unsent turns on disk: `fileSpool(directory)`. Default: memory only. */
  spool?: Spool;
  /** Rewrites queries, questions, answers and metadata strings before they leave. Default: none. */
  mask?: Mask;
}

const HOSTED_URL = "https://api.getagentloop.io";
const HOSTED_REQUESTS_PER_MINUTE = 120;

const ageSchema = lazy(() =>
  z.number("must be a number of milliseconds").min(0, "must be 0 or more").default(0),
);

const schema = lazy(() =>
  z.strictObject({
    apiKey: z.string("must be a string").nullish(),
    baseUrl: z.string("must be a string").nullish(),
    timeoutMs: durationSchema().optional(),
    searchTimeoutMs: durationSchema().optional(),
    throwOnError: z.boolean("must be true or false").default(false),
    feedbackSigningSecret: z.string("must be a string").nullish(),
    fetch: functionSchema<Fetch>().optional(),
    onError: functionSchema<ErrorHandler>().optional(),
    requestsPerMinute: z
      .custom<number>(
        (value) => typeof value === "number" && value > 0,
        "must be above 0, or Infinity for no pacing",
      )
      .optional(),
    maxQueueSize: countSchema().default(10_000),
    cache: z
      .strictObject({ ttlMs: ageSchema(), staleIfErrorMs: ageSchema() }, "must be { ttlMs, staleIfErrorMs }")
      .default({ ttlMs: 0, staleIfErrorMs: 0 }),
    spool: z
      .custom<Spool>(
        (value) => isRecord(value) && typeof value.open === "function",
        'must be fileSpool(directory), from "agentloop-langchain/spool"',
      )
      .optional(),
    mask: functionSchema<Mask>().optional(),
  }),
);

export interface Settings extends z.output<ReturnType<typeof schema>> {
  apiKey: string;
  baseUrl: string;
  timeoutMs: number;
  searchTimeoutMs: number;
  requestsPerMinute: number;
  isHosted: boolean;
}

export function resolveOptions(options: AgentLoopOptions | undefined): Settings {
  const given = parseOptions("AgentLoop", schema(), options);
  const apiKey = readKey(given.apiKey ?? environmentVariable("AGENTLOOP_API_KEY"));
  const baseUrl = readBaseUrl(
    given.baseUrl?.trim() || environmentVariable("AGENTLOOP_BASE_URL") || HOSTED_URL,
  );
  const isHosted = new URL(baseUrl).origin === HOSTED_URL;
  return {
    ...given,
    apiKey,
    baseUrl,
    isHosted,
    timeoutMs: given.timeoutMs ?? 10_000,
    searchTimeoutMs: given.searchTimeoutMs ?? given.timeoutMs ?? 3_000,
    requestsPerMinute: given.requestsPerMinute ?? (isHosted ? HOSTED_REQUESTS_PER_MINUTE : Infinity),
  };
}

function readKey(given: string | undefined): string {
  const key = given?.trim();
  if (!key) {
    throw setupError(
      'no API key. Pass `apiKey` or set AGENTLOOP_API_KEY. To work without an account, use LocalAgentLoop from "agentloop-langchain/local"',
    );
  }
  // Otherwise fetch would refuse the header, with the key in its message.
  if (/[^!-~]/.test(key))
    throw setupError("the API key holds a space or a character outside ASCII. Copy it again");
  return key;
}

function readBaseUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash) {
    throw setupError(
      "`baseUrl` (or AGENTLOOP_BASE_URL) must be an http or https URL without a login or query, such as http://127.0.0.1:8787",
    );
  }
  return url.origin + url.pathname.replace(/\/+$/, "");
}

function environmentVariable(name: string): string | undefined {
  try {
    return globalThis.process?.env[name]?.trim();
  } catch {
    // Deno throws without --allow-env.
    return undefined;
  }
}

function setupError(problem: string): AgentLoopError {
  return new AgentLoopError(`AgentLoop: ${problem}.`, { code: "invalid_setup" });
}
