import { timingSafeEqual } from "node:crypto";
import type { HttpBindings } from "@hono/node-server";
import type { MiddlewareHandler } from "hono";
import type { Engine } from "../local/engine.js";
import { digest } from "../local/store/keys.js";
import { breathe } from "../support/slices.js";

/** `reviewer` is the name of the caller's key. The main key has none. */
export interface Served {
  Bindings: HttpBindings;
  Variables: { reviewer: string | undefined };
}

/** All that an `app` key may call. */
const APP_ROUTES = ["/v1/memories/search", "/v1/turns", "/v1/feedback"];

export function requireKey(engine: Engine, mainKey: string): MiddlewareHandler<Served> {
  // Hashing first gives equal lengths, so the comparison's time says nothing about the key.
  const mainHash = Buffer.from(digest(mainKey));
  let nextRefresh: Promise<void> | undefined;
  /** The requests that arrive together share one read. It begins after the last of them, so none misses a change. */
  function refresh(): Promise<void> {
    nextRefresh ??= breathe().then(() => {
      nextRefresh = undefined;
      return engine.refresh();
    });
    return nextRefresh;
  }

  return async (context, next) => {
    const given = /^Bearer +(.+)$/i.exec(context.req.header("Authorization") ?? "")?.[1] ?? "";
    const isMain = timingSafeEqual(Buffer.from(digest(given)), mainHash);
    // One read of the store shows both a removed key and a new correction.
    if (!isMain || context.req.path === "/v1/memories/search") await refresh();
    if (isMain) return next();
    const holder = engine.keys.holderOf(given);
    if (!holder)
      return context.json({ error: "The API key is missing or wrong." }, 401, {
        "WWW-Authenticate": "Bearer",
      });
    if (holder.role === "app" && !APP_ROUTES.includes(context.req.path))
      return context.json({ error: "This key can only search and log turns. Use a reviewer's key." }, 403);
    context.set("reviewer", holder.name);
    return next();
  };
}
