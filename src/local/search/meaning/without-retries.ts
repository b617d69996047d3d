import { isRecord } from "../../../support/is-record.js";
import type { Embedder } from "../../options.js";

/** The part of LangChain's `AsyncCaller` that is read. */
interface Caller {
  maxRetries: number;
  maxConcurrency?: number;
  onFailedAttempt?: unknown;
  call<Result>(work: () => Promise<Result>): Promise<Result>;
}

const isCaller = (value: unknown): value is Caller =>
  isRecord(value) && typeof value.maxRetries === "number" && typeof value.call === "function";

const isEmbedder = (value: unknown): value is Embedder =>
  isRecord(value) && typeof value.embedQuery === "function" && typeof value.embedDocuments === "function";

/**
 * LangChain's embedders retry a failure for up to two minutes, even a text that can never fit. That holds up
 * their queue and keeps a finished script alive, and a call takes no option against it. So calls go through
 * a view of the embedder that has a caller of its own. The user's object is left as it is.
 */
export function withoutRetries(embedder: Embedder): Embedder {
  // Bedrock's `embedQuery` queues a call from inside a queued call, which deadlocks a queue with a limit.
  // So the limit is kept outside, in a queue of its own that no batch holds up.
  const [forQueries, forDocuments] = [viewOf(embedder, Number.POSITIVE_INFINITY), viewOf(embedder)];
  const own = Object.values(embedder).find(isCaller);
  const queue = own && callerLike(own);
  const call = async <Result>(view: Embedder, method: (on: Embedder) => Promise<Result>): Promise<Result> => {
    try {
      return await method(view);
    } catch (error) {
      // A class with private fields works only on the object itself.
      if (error instanceof TypeError && /private|receiver/i.test(error.message)) return method(embedder);
      throw error;
    }
  };
  const embedQuery = (text: string): Promise<number[]> => call(forQueries, (on) => on.embedQuery(text));
  return {
    embedQuery: queue ? (text) => queue.call(() => embedQuery(text)) : embedQuery,
    embedDocuments: (texts) => call(forDocuments, (on) => on.embedDocuments(texts)),
  };
}

function viewOf(embedder: Embedder, maxConcurrency?: number): Embedder {
  if (Object.isFrozen(embedder)) return embedder;
  const replaced = new Map<PropertyKey, unknown>();
  for (const [name, value] of Object.entries(embedder)) {
    if (isCaller(value)) replaced.set(name, callerLike(value, maxConcurrency));
    // As in CacheBackedEmbeddings.
    else if (isEmbedder(value) && value !== embedder) replaced.set(name, withoutRetries(value));
  }
  if (replaced.size === 0) return embedder;
  return new Proxy(embedder, { get: (target, name) => replaced.get(name) ?? Reflect.get(target, name) });
}

function callerLike(caller: Caller, maxConcurrency = caller.maxConcurrency): Caller {
  const { onFailedAttempt } = caller;
  return new (caller.constructor as new (settings: Omit<Caller, "call">) => Caller)({
    maxRetries: 0,
    maxConcurrency,
    onFailedAttempt,
  });
}
