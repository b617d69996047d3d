import type { Context } from "hono";
import type { Engine } from "../local/engine.js";
import { breathe } from "../support/slices.js";
import type { Served } from "./require-key.js";

/** Resolves once this process has what the database held when the request came. */
export type OnceFresh = (context: Context<Served>) => Promise<void>;

/** One read serves a request's key and its search, and all the requests that arrive together. */
export function onceFresh(engine: Engine): OnceFresh {
  let next: Promise<void> | undefined;
  /** It begins after the last request that shares it, so none misses a change. */
  function sharedRead(): Promise<void> {
    next ??= breathe().then(() => {
      next = undefined;
      return engine.refresh();
    });
    return next;
  }
  return (context) => {
    const read = context.get("read") ?? sharedRead();
    context.set("read", read);
    return read;
  };
}
