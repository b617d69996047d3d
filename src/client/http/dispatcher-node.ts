import { setMaxListeners } from "node:events";
import type { ProxyAgent } from "undici";
import { lacksRequire } from "../../support/lacks-require.js";
import { lazy } from "../../support/lazy.js";
import { createReporter } from "../../support/reporter.js";
import type { Connections } from "./dispatcher-web.js";

/** Node's default of 4 s would make a chat reconnect for nearly every question. */
const KEEP_ALIVE_MS = 60_000;

/** Just above what searches and turns use at once. The pool frees a socket late, and would open more. */
const MAX_CONNECTIONS = 40;

const LOOPBACK = /^(localhost\.?|.+\.localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\]|\[::ffff:7f[\da-f:]+\])$/;

const PROXY_VARIABLES = ["HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"];

const PROXY_WARNING =
  "The proxy variables are not followed in an ES module bundle without `require`. " +
  "Mark undici as external, or pass your own `fetch`.";

/** Undefined where it cannot start, which leaves Node's own pool. A second try there would get half a module. */
const loadUndici = lazy(() =>
  import("undici").catch((error) => {
    if (!lacksRequire(error)) throw error;
  }),
);

export async function openConnections(baseUrl: string): Promise<Connections | undefined> {
  // undici claims the global dispatcher if it is vacant. This makes Node install its own first.
  new Headers();
  const isLoopback = LOOPBACK.test(new URL(baseUrl).hostname);
  const undici = await loadUndici();
  if (!undici) {
    const wantsProxy = !isLoopback && PROXY_VARIABLES.some((name) => process.env[name]);
    if (wantsProxy) createReporter(loadUndici)("invalid_setup", PROXY_WARNING);
    return undefined;
  }

  // Destroying a dispatcher leaves a socket that is still connecting, which keeps the process alive.
  const connecting = new AbortController();
  setMaxListeners(0, connecting.signal);
  const options = {
    connections: MAX_CONNECTIONS,
    keepAliveTimeout: KEEP_ALIVE_MS,
    connect: { signal: connecting.signal },
  };
  const tls = options.connect as ProxyAgent.Options["proxyTls"];
  const dispatcher = isLoopback
    ? new undici.Agent(options)
    : new undici.EnvHttpProxyAgent({ ...options, proxyTls: tls, requestTls: tls });
  return {
    dispatcher,
    async close(): Promise<void> {
      await dispatcher.destroy();
      connecting.abort();
    },
  };
}
