import { setMaxListeners } from "node:events";
import type { ProxyAgent } from "undici";
import type { Connections } from "./dispatcher-web.js";

/** Node's default of 4 s would make a chat reconnect for nearly every question. */
const KEEP_ALIVE_MS = 60_000;

/** Just above what searches and turns use at once. The pool frees a socket late, and would open more. */
const MAX_CONNECTIONS = 40;

const LOOPBACK = /^(localhost\.?|.+\.localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\]|\[::ffff:7f[\da-f:]+\])$/;

export async function openConnections(baseUrl: string): Promise<Connections | undefined> {
  // undici claims the global dispatcher if it is vacant. This makes Node install its own first.
  new Headers();
  const { Agent, EnvHttpProxyAgent } = await import("undici");

  // Destroying a dispatcher leaves a socket that is still connecting, which keeps the process alive.
  const connecting = new AbortController();
  setMaxListeners(0, connecting.signal);
  const options = {
    connections: MAX_CONNECTIONS,
    keepAliveTimeout: KEEP_ALIVE_MS,
    connect: { signal: connecting.signal },
  };
  const tls = options.connect as ProxyAgent.Options["proxyTls"];
  const dispatcher = LOOPBACK.test(new URL(baseUrl).hostname)
    ? new Agent(options)
    : new EnvHttpProxyAgent({ ...options, proxyTls: tls, requestTls: tls });
  return {
    dispatcher,
    async close(): Promise<void> {
      await dispatcher.destroy();
      connecting.abort();
    },
  };
}
