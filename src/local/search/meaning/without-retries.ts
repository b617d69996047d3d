import { isRecord } from "../../../support/is-record.js";
import type { Embedder } from "../../options.js";

/** The part of LangChain's `AsyncCaller` that is read. */
interface Caller {
  maxRetries: number;
  maxConcurrency?: number;
  onFailedAttempt?: unknown;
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
  const view = viewOf(embedder);
  const call = async <Result>(method: (on: Embedder) => Promise<Result>): Promise<Result> => {
    try {
      return await method(view);
    } catch (error) {
      // A class with private fields works only on the object itself.
      if (error instanceof TypeError && /private|receiver/i.test(error.message)) return method(embedder);
      throw error;
    }
  };
  return {
    embedQuery: (text) => call((on) => on.embedQuery(text)),
    embedDocuments: (texts) => call((on) => on.embedDocuments(texts)),
  };
}

function viewOf(embedder: Embedder): Embedder {
  if (Object.isFrozen(embedder)) return embedder;
  const replaced = new Map<PropertyKey, unknown>();
  for (const [name, value] of Object.entries(embedder)) {
    if (isCaller(value)) replaced.set(name, callerLike(value));
    // As in CacheBackedEmbeddings.
    else if (isEmbedder(value) && value !== embedder) replaced.set(name, withoutRetries(value));
  }
  if (replaced.size === 0) return embedder;
  return new Proxy(embedder, { get: (target, name) => replaced.get(name) ?? Reflect.get(target, name) });
}

function callerLike(caller: Caller): Caller {
  const { maxConcurrency, onFailedAttempt } = caller;
  return new (caller.constructor as new (settings: Caller) => Caller)({
    maxRetries: 0,
    maxConcurrency,
    onFailedAttempt,
  });
}
