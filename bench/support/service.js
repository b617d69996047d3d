// Stands in for AgentLoop, LangSmith and Langfuse, in a process of its own. The first part of a
// path names a tenant, whose behaviour is set by a message from the parent.
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";

const memories = [1, 2, 3].map((n) => ({
  id: `m${n}`,
  fact: `Fact ${n}: the limit at night is R$1,000.`,
  score: 0.8,
  tags: [],
  source: "a",
  created_at: "",
}));
const tenants = new Map();

function faultOf(tenant) {
  const now = Date.now();
  tenant.firstAt ??= now;
  if (tenant.perMinute) {
    const earned = ((now - (tenant.filledAt ?? now)) * tenant.perMinute) / 60_000;
    Object.assign(tenant, {
      tokens: Math.min(tenant.perMinute, (tenant.tokens ?? tenant.perMinute) + earned),
      filledAt: now,
    });
    if (tenant.tokens < 1) return { status: 429, retryAfter: 60 };
    tenant.tokens -= 1;
  }
  const [from, to] = tenant.window ?? [0, Infinity];
  const age = now - tenant.firstAt;
  return age >= from && age < to ? tenant.fault : undefined;
}

const server = createServer(async (request, response) => {
  const tenant = tenants.get(request.url.split("/")[1]);
  const body = await buffer(request).catch(() => undefined);
  if (!body) return;
  const fault = request.method === "GET" ? undefined : faultOf(tenant);
  if (fault?.hang) return;
  if (fault?.reset) return request.socket.destroy();
  if (fault)
    return response
      .writeHead(fault.status, fault.retryAfter ? { "Retry-After": fault.retryAfter } : {})
      .end("{}");

  const isSearch = request.url.endsWith("/search");
  if (tenant.counts && !isSearch) {
    const text = String(request.headers["content-encoding"] === "gzip" ? gunzipSync(body) : body);
    for (const [, number] of text.matchAll(/plan (\d+)\?/g)) tenant.seen.add(number);
  }
  const reply = () =>
    response
      .writeHead(200, { "Content-Type": "application/json" })
      .end(JSON.stringify(isSearch ? { memories } : { turn_id: "t" }));
  return tenant.delayMs ? setTimeout(reply, tenant.delayMs) : reply();
});

server.keepAliveTimeout = 65_000;
server.listen({ port: 0, host: "127.0.0.1", backlog: 4096 }, () => process.send(server.address().port));
process.on("disconnect", () => process.exit());
process.on("message", ({ name, behaviour }) => {
  const seen = tenants.get(name)?.seen ?? new Set();
  if (behaviour) tenants.set(name, { ...behaviour, seen });
  process.send({ name, delivered: seen.size });
});
