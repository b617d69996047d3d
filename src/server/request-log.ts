import type { MiddlewareHandler } from "hono";
import { matchedRoutes } from "hono/route";
import type { Served } from "./require-key.js";

/** As nginx logs a client that left before the reply. */
const CLIENT_LEFT = 499;

/** One JSON line a request. It names the route and not the URL, which may hold a signed link or a user's words. */
export const logRequests: MiddlewareHandler<Served> = (context, next) => {
  const [time, startedAt, { outgoing }] = [new Date().toISOString(), performance.now(), context.env];
  outgoing.once("close", () =>
    console.log(
      JSON.stringify({
        time,
        method: context.req.method,
        path: matchedRoutes(context).findLast(({ method }) => method !== "ALL")?.path ?? null,
        status: outgoing.headersSent ? outgoing.statusCode : CLIENT_LEFT,
        duration_ms: Number((performance.now() - startedAt).toFixed(1)),
        caller: context.get("reviewer"),
      }),
    ),
  );
  return next();
};
