import { AgentLoop } from "agentloop-langchain";
import { onTestFinished } from "vitest";
import { holdDeadlines, PATIENCE_MS } from "./deadlines.js";
import { collectErrors, listen, sendJson } from "./helpers.js";

export const KEY = "ak_test_0123456789";

export const faults = {
  status:
    (status, headers = {}) =>
    (response) =>
      sendJson(response, status, { error: `refused with ${status}` }, headers),
  reset: (response) => response.socket.destroy(),
  stall: () => {},
  stallInBody: (response) => response.writeHead(200).write('{"memories": ['),
  html: (response) => response.writeHead(200, { "Content-Type": "text/html" }).end("<html>Sign in</html>"),
};

/** The same fault, but a request that it leaves hanging meets the deadline of a client from `startClient`. */
export function timingOut(fault) {
  const expire = holdDeadlines(PATIENCE_MS / 2);
  return (response) => {
    fault(response);
    // The wait lets the client begin to read a reply that stalls half way. A flush may begin meanwhile.
    if (!response.writableEnded && !response.socket.destroyed) setTimeout(expire, 20, "tally.ts");
  };
}

/**
 * A stand-in for the hosted service. Set `fault`, or `faultFor(body, path)`, to make it misbehave.
 * `hold()` keeps its answers back until the function that it returns is called.
 */
export async function startService() {
  const service: any = { requests: [], turns: [], searches: [], memories: [], connections: 0, delayMs: 0 };
  let held: Promise<void> | undefined;
  const { server, url } = await listen(async ({ request, response, body }) => {
    const path = request.url;
    service.requests.push({ path, body, headers: request.headers, at: Date.now() });
    const fault = service.faultFor?.(body, path) || service.fault;
    if (fault) return fault(response);
    await held;
    if (service.delayMs) await new Promise((resolve) => setTimeout(resolve, service.delayMs));
    if (path.endsWith("/search")) {
      service.searches.push(body);
      return sendJson(response, 200, { memories: service.memories });
    }
    if (path.endsWith("/annotations")) return sendJson(response, 200, { memory_id: "m1", status: "active" });
    return sendJson(response, 200, { turn_id: `t${service.turns.push(body)}`, status: "pending" });
  });
  server.on("connection", () => service.connections++);
  return Object.assign(service, {
    url,
    server,
    hold() {
      let release;
      held = new Promise((resolve) => {
        release = resolve;
      });
      return release;
    },
    questions: () => service.turns.map(({ question }) => question),
  });
}

/** Its requests and flushes do not time out, unless `options` or `timingOut` make them. */
export async function startClient(options = {}, service: any = undefined) {
  service ??= await startService();
  const { errors, onError } = collectErrors();
  const loop = new AgentLoop({
    apiKey: KEY,
    baseUrl: service.url,
    timeoutMs: PATIENCE_MS,
    onError,
    ...options,
  });
  onTestFinished(async () => void (await loop.close({ timeoutMs: 0 })));
  return { service, loop, errors };
}
