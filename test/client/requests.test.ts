import { inspect } from "node:util";
import { RunCollectorCallbackHandler } from "@langchain/core/tracers/run_collector";
import { FakeListChatModel } from "@langchain/core/utils/testing";
import { AgentLoop, AgentLoopError, AgentLoopRetriever } from "agentloop-langchain";
import { HttpResponse, http } from "msw";
import { setupServer } from "msw/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { headline } from "../support/chains.js";
import { holdDeadlines } from "../support/deadlines.js";
import { annotation, captureWarnings, range, sendJson } from "../support/helpers.js";
import { faults, KEY, startClient, startService } from "../support/service.js";

describe("set-up", () => {
  test.each([
    [{}, /AGENTLOOP_API_KEY.*LocalAgentLoop/],
    [{ apiKey: "two words" }, /Copy it again/],
    [{ apiKey: KEY, baseUrl: "localhost:8787" }, /http or https URL/],
    [{ apiKey: KEY, timeoutMs: -1 }, /`timeoutMs` must be above 0/],
    [{ apiKey: KEY, api_key: KEY }, /unknown option `api_key`/],
    [{ apiKey: KEY, spool: "folder" }, /fileSpool/],
  ])("a mistake throws and names the fix: %#", (options, message) => {
    expect(() => new AgentLoop(options as any)).toThrow(message);
    expect(() => new AgentLoop(options as any)).toThrow(AgentLoopError);
  });

  test("key and URL come from the environment, trimmed, and undefined erases no default", async () => {
    const service = await startService();
    vi.stubEnv("AGENTLOOP_API_KEY", ` ${KEY}\n`);
    vi.stubEnv("AGENTLOOP_BASE_URL", `${service.url}/prefix//`);
    holdDeadlines();
    const { loop } = await startClient(
      { apiKey: undefined, baseUrl: undefined, timeoutMs: undefined },
      service,
    );
    await loop.search("q", { tags: [], limit: undefined });
    expect(service.requests).toMatchObject([
      { path: "/prefix/v1/memories/search", headers: { authorization: `Bearer ${KEY}` } },
    ]);
    expect(service.searches).toEqual([{ query: "q", limit: 3 }]);
  });
});

describe("transport", () => {
  test("a custom fetch and a path prefix serve every request", async () => {
    const fetch = vi.fn(async () => new Response(""));
    const { loop } = await startClient({ baseUrl: "http://127.0.0.1:9/api", fetch });
    expect([
      await loop.search("q"),
      await loop.logTurn("q", "a"),
      await loop.annotate(annotation("q", "c")),
    ]).toEqual([[], {}, {}]);
    const init = {
      method: "POST",
      headers: { Authorization: `Bearer ${KEY}`, "Content-Type": "application/json" },
      body: expect.any(String),
      signal: expect.any(AbortSignal),
    };
    expect(fetch.mock.calls).toMatchObject(
      ["memories/search", "turns", "annotations"].map((path) => [`http://127.0.0.1:9/api/v1/${path}`, init]),
    );
  });

  test("msw sees requests of a client that was made before it listened", async () => {
    const { loop } = await startClient({ baseUrl: "http://127.0.0.1:9" });
    const mock = setupServer(
      http.post("http://127.0.0.1:9/v1/memories/search", () =>
        HttpResponse.json({ memories: [{ fact: "Mocked." }] }),
      ),
    );
    mock.listen({ onUnhandledRequest: "error" });
    onTestFinished(() => mock.close());
    expect(await loop.search("q")).toMatchObject([{ fact: "Mocked." }]);
  });

  test("a connection outlives Node's default of 4 s", async () => {
    const { service, loop } = await startClient();
    service.server.keepAliveTimeout = 0;
    await loop.search("one");
    await new Promise((resolve) => setTimeout(resolve, 5_000));
    await loop.search("two");
    expect(service.connections).toBe(1);
  });

  test("the proxy variables apply, but never to loopback", async () => {
    const proxy = await startService();
    const tunnels: string[] = [];
    proxy.server.on(
      "connect",
      (request, socket) => tunnels.push(request.url) && socket.end("HTTP/1.1 403 No\r\n\r\n"),
    );
    vi.stubEnv("HTTPS_PROXY", proxy.url);
    vi.stubEnv("HTTP_PROXY", proxy.url);
    const direct = await startClient();
    await direct.loop.search("q");
    // The name is handed to the loopback proxy, and never looked up.
    await (await startClient({ baseUrl: "https://agentloop.invalid" })).loop.search("q");
    expect([direct.service.searches.length, tunnels]).toEqual([1, ["agentloop.invalid:443"]]);
  });

  test.each([undefined, (url, init) => fetch(url, init)])("a redirect is not followed: %#", async (fetch) => {
    const elsewhere = await startService();
    const { service, loop } = await startClient({ fetch });
    service.fault = (response) => response.writeHead(307, { Location: elsewhere.url }).end();
    await expect(loop.annotate(annotation("q", "c"))).rejects.toThrow(/redirect/);
    expect(elsewhere.requests).toEqual([]);
  });

  test("a deadline holds even when a custom fetch ignores its signal", async () => {
    const { loop } = await startClient({ timeoutMs: 30, fetch: () => new Promise(() => {}) });
    await expect(loop.annotate(annotation("q", "c"))).rejects.toMatchObject({
      status: 0,
      message: expect.stringContaining("30 ms"),
    });
  });
});

describe("replies", () => {
  test("a malformed memory does not cost the others", async () => {
    const { service, loop, errors } = await startClient();
    service.memories = [null, { id: 1, fact: "Kept.", score: "high", tags: null, extra: true }, { id: "x" }];
    expect(await loop.search("q")).toEqual([
      { id: "1", fact: "Kept.", score: 0, tags: [], source: "", created_at: "", extra: true },
    ]);
    expect(errors).toHaveLength(1);
  });

  test("an oversized reply is refused", async () => {
    const { service, loop } = await startClient({ throwOnError: true });
    service.memories = range(50).map(() => ({ fact: "x".repeat(100_000) }));
    await expect(loop.search("q")).rejects.toThrow(/over \d+ bytes/);
  });

  test("with throwOnError a failure has the status, body and message of the service", async () => {
    const { service, loop } = await startClient({ throwOnError: true });
    service.fault = faults.status(503);
    const failure = { status: 503, body: '{"error":"refused with 503"}', message: "refused with 503" };
    await expect(loop.search("q")).rejects.toMatchObject(failure);
    await expect(loop.logTurn("q", "a")).rejects.toMatchObject(failure);
    expect(await loop.flush()).toEqual({ delivered: 0, dropped: 1, pending: 0 });
  });

  test.each([401, 429])(
    "after a %i that echoes the key, it is in no trace, error, warning or dump",
    async (status) => {
      const warnings = captureWarnings();
      const { service, loop, errors } = await startClient();
      const quiet = (await startClient({ onError: undefined }, service)).loop;
      service.fault = (response) => sendJson(response, status, { error: `Bad key ${KEY} for: my secret` });
      const tracer = new RunCollectorCallbackHandler();
      const parts = [loop, quiet].map((one) => headline(one, new FakeListChatModel({ responses: ["a"] })));
      for (const chain of parts) await chain.invoke({ question: "my secret" }, { callbacks: [tracer] });
      await expect.poll(() => [errors.length, warnings.length]).toEqual([2, 2]);
      const everything = [
        loop,
        parts,
        parts[0].handler,
        new AgentLoopRetriever({ loop }),
        tracer.tracedRuns,
        errors,
        warnings,
      ];
      expect(inspect(everything, { depth: 12, showHidden: true }) + JSON.stringify(everything)).not.toContain(
        KEY,
      );
      expect(warnings.join()).not.toContain("my secret");
    },
  );
});

describe("feedbackUrl", () => {
  test.each([
    [
      "hi",
      "hello",
      { user_id: "u1", session_id: "s1" },
      "1642f0aa8a1266ff3edb137add421b28185a5e88bd105c368c5efcdd35e53b7a",
    ],
    [
      "Qual é o limite do Pix à noite?",
      "R$ 1.000 😀",
      {},
      "92bcf5ca0f5854c91aaf95921da9b3ff21c53b6094a3d6d34b20a66300663661",
    ],
  ])("signs %s as the Python client does", async (q, a, ids: any, sig) => {
    const { loop } = await startClient({ feedbackSigningSecret: "secret" });
    vi.spyOn(Date, "now").mockReturnValue(1_234_000);
    const { searchParams } = new URL(await loop.feedbackUrl(q, a, ids));
    expect(Object.fromEntries(searchParams)).toEqual({
      q,
      a,
      u: ids.user_id ?? "",
      s: ids.session_id ?? "",
      t: "1234",
      sig,
    });
  });

  test("rejects without a secret, and keeps a long answer's link short", async () => {
    await expect((await startClient()).loop.feedbackUrl("q", "a")).rejects.toThrow(/feedbackSigningSecret/);
    const { loop } = await startClient({ feedbackSigningSecret: "secret" });
    expect((await loop.feedbackUrl("q", "語".repeat(50_000))).length).toBeLessThan(8_000);
  });
});
