import { readFileSync } from "node:fs";
import { Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import { secureHeaders } from "hono/secure-headers";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import type { Engine } from "../local/engine.js";
import { AgentLoopError } from "../support/agent-loop-error.js";
import { feedbackRoutes } from "./feedback-routes.js";
import { Metrics } from "./metrics.js";
import { onceFresh } from "./once-fresh.js";
import { protocolRoutes } from "./protocol-routes.js";
import { releaseBody } from "./read-body.js";
import { logRequests } from "./request-log.js";
import { requireKey, type Served } from "./require-key.js";
import { reviewRoutes } from "./review/routes.js";

const PAGE_FILES = [
  ["/", "index.html", "text/html"],
  ["/page.js", "page.js", "text/javascript"],
  ["/page.css", "page.css", "text/css"],
] as const;

interface AppOptions {
  key: string;
  feedbackSecret: string;
  logRequests?: boolean;
}

/**
 * The key travels in a header and never in a cookie, and no reply allows another origin. So a
 * foreign site in the reviewer's browser has nothing to ride on, even if it rebinds its DNS name.
 */
export function createApp(engine: Engine, options: AppOptions): Hono<Served> {
  const app = new Hono<Served>();
  const fresh = onceFresh(engine);
  const withKey = requireKey(engine, options.key, fresh);
  const metrics = new Metrics(engine);
  if (options.logRequests) app.use(logRequests);
  app.use(metrics.count, releaseBody);
  // These come first, as they have no use for the headers that protect a page.
  app.use("/v1/*", withKey).route("/v1", protocolRoutes(engine, fresh));

  const [none, self] = [["'none'"], ["'self'"]];
  app.use(
    secureHeaders({
      contentSecurityPolicy: {
        defaultSrc: none,
        baseUri: none,
        frameAncestors: none,
        scriptSrc: self,
        styleSrc: self,
        connectSrc: self,
        formAction: self,
        imgSrc: ["data:"],
      },
      referrerPolicy: "same-origin",
      strictTransportSecurity: false,
      xFrameOptions: "DENY",
    }),
    async (context, next) => {
      context.header("Cache-Control", "no-store");
      await next();
    },
  );
  app.use("/review/*", withKey);
  app.route("/review", reviewRoutes(engine));
  app.route("/feedback", feedbackRoutes(engine, options.feedbackSecret));
  app.get("/health", async (context) => {
    const { database, writes } = await engine.health();
    if (database === "ok" && writes === "ok") return context.json({ status: "ok" });
    const error = `The database is ${database}, and writes are ${writes}. Searches are still answered.`;
    return context.json({ status: "degraded", database, writes, error }, 503);
  });
  app.get("/metrics", withKey, async (context) =>
    context.body(await metrics.text(), 200, { "Content-Type": "text/plain; version=0.0.4; charset=utf-8" }),
  );
  for (const [path, name, type] of PAGE_FILES) {
    const content = readFileSync(new URL(`page/${name}`, import.meta.url), "utf8");
    app.get(path, (context) => context.body(content, 200, { "Content-Type": `${type}; charset=utf-8` }));
  }

  app.notFound((context) => context.json({ error: "There is no such route." }, 404));
  app.onError((error, context) => {
    const status = error instanceof AgentLoopError || error instanceof HTTPException ? error.status : 0;
    if (status) return context.json({ error: error.message }, status as ContentfulStatusCode);
    engine.report("store_failed", `A request failed. ${error.message}`);
    // Clients keep a turn and try again after a 5xx.
    return context.json({ error: "The server could not do this; its log has the cause." }, 503);
  });
  return app;
}
