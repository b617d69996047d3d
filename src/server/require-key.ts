import { timingSafeEqual } from "node:crypto";
import type { HttpBindings } from "@hono/node-server";
import type { MiddlewareHandler } from "hono";
import type { Engine } from "../local/engine.js";
import { digest } from "../local/store/keys.js";
import type { OnceFresh } from "./once-fresh.js";

export interface Served {
  Bindings: HttpBindings;
  Variables: {
    /** The name of the caller's key. The main key has none. */
    reviewer?: string;
    /** The read of the database that this request shares. */
    read?: Promise<void>;
    /** For the metrics: how its search went, and the vote that it recorded. */
    found?: boolean;
    fellBack?: boolean;
    vote?: "up" | "down";
  };
}

/** All that an `app` key may call. */
const APP_ROUTES = ["/v1/memories/search", "/v1/turns", "/v1/feedback", "/metrics"];

export function requireKey(engine: Engine, mainKey: string, fresh: OnceFresh): MiddlewareHandler<Served> {
  // Hashing first gives equal lengths, so the comparison's time says nothing about the key.
  const mainHash = Buffer.from(digest(mainKey));
  return async (context, next) => {
    const given = /^Bearer +(.+)$/i.exec(context.req.header("Authorization") ?? "")?.[1] ?? "";
    if (timingSafeEqual(Buffer.from(digest(given)), mainHash)) return next();
    // A key that was removed is refused at once.
    await fresh(context);
    const holder = engine.keys.holderOf(given);
    if (!holder)
      return context.json({ error: "The API key is missing or wrong." }, 401, {
        "WWW-Authenticate": "Bearer",
      });
    context.set("reviewer", holder.name);
    if (holder.role === "app" && !APP_ROUTES.includes(context.req.path))
      return context.json(
        { error: "This key can only search, log turns and vote. Use a reviewer's key." },
        403,
      );
    return next();
  };
}
