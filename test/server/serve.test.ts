import { createHmac } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { DURABLE, newDatabase, openLocal } from "../support/databases.js";
import { annotation, range, scratch } from "../support/helpers.js";
import { startCommand, startServer } from "../support/processes.js";
import { startClient } from "../support/service.js";

const turn = { question: "q", agent_response: "a" };

describe("the command", () => {
  test.each(DURABLE)(
    "two servers on one %s database share a kept key and one queue, and stop cleanly",
    async (kind) => {
      const database = await newDatabase(kind);
      const servers = await Promise.all(range(2).map(() => startServer({ database })));
      await Promise.all(range(40).map((n) => servers[n % 2].call("/v1/turns", turn)));
      expect(await Promise.all([servers[0].stop("SIGTERM"), servers[1].stop("SIGINT")])).toMatchObject(
        range(2).map(() => ({ code: 0, stderr: "" })),
      );
      const restarted = await startServer({ database });
      expect(new Set([...servers, restarted].map(({ key }) => key)).size).toBe(1);
      expect(await openLocal(database).pendingTurns()).toMatchObject([{ count: 40 }]);
    },
  );

  test("takes its key from the environment and its embeddings from a module", async () => {
    const module = join(scratch(), "embeddings.mjs");
    writeFileSync(
      module,
      "export default { embedQuery: async () => [1, 2], embedDocuments: async (texts) => texts.map(() => [1, 2]) };",
    );
    const { key, call } = await startServer({
      args: ["--embeddings", module],
      env: { AGENTLOOP_API_KEY: "ak_mine" },
    });
    await call("/v1/annotations", annotation("alpha", "beta"));
    expect([key, await (await call("/v1/memories/search", { query: "omega" })).json()]).toMatchObject([
      "ak_mine",
      { memories: [{ score: 1 }] },
    ]);
  });

  test("names a mistake without a stack trace", async () => {
    const { url, database } = await startServer();
    for (const [args, code, message] of [
      [["sevre"], 2, /^Unknown command: sevre/],
      [["serve", "--port", "http"], 2, /^--port must be/],
      [["serve", "--database", database, "--port", new URL(url).port], 1, /^Cannot listen.*EADDRINUSE.*\n$/],
      [
        ["serve", "--database", database, "--embeddings", "missing.js"],
        1,
        /^--embeddings: missing.js could not be loaded/,
      ],
    ] as any) {
      expect(await startCommand(args).ended).toMatchObject({ code, stderr: expect.stringMatching(message) });
    }
  });
});

describe("requests", () => {
  test("every data route needs the key, and no reply opens up to another origin", async () => {
    const { call, key } = await startServer();
    const routes = [
      "POST /v1/turns",
      "POST /v1/annotations",
      "POST /v1/memories/search",
      "GET /review/turns",
      "GET /review/memories",
      "GET /review/history",
      "POST /review/similar",
      "DELETE /review/memories/x",
      "OPTIONS /v1/turns",
    ];
    for (const [method, path] of routes.map((route) => route.split(" "))) {
      for (const Authorization of ["", "Bearer", `Bearer ${key}x`, key]) {
        const reply = await call(path, undefined, {
          method,
          headers: { Authorization, Origin: "http://127.0.0.1:1" },
        });
        expect([reply.status, reply.headers.get("access-control-allow-origin")]).toEqual([401, null]);
      }
    }
    expect(await (await call("/health", undefined, { headers: {} })).json()).toEqual({ status: "ok" });
    expect((await call("/")).headers.get("content-security-policy")).toContain("frame-ancestors 'none'");
  });

  test("a bad body gets a 4xx that names the cause, and stores nothing", async () => {
    const { call, database } = await startServer();
    const huge = JSON.stringify({ ...turn, agent_response: "x".repeat(3_000_000) });
    for (const [body, status, error, init] of [
      ["{", 400, /not valid JSON/],
      ["[]", 400, /JSON object/],
      [`{"metadata":${"[".repeat(100_000)}`, 400, /nested too deeply/],
      [huge, 413, /too large/],
      ["", 413, /too large/, { body: new Blob([huge]).stream(), duplex: "half" }],
      [{ question: "q" }, 422, /agent_response/],
      [{ ...turn, tags: "pix" }, 422, /tags/],
    ] as any) {
      const reply = await call("/v1/turns", body, init);
      expect([reply.status, await reply.json()]).toEqual([status, { error: expect.stringMatching(error) }]);
    }
    expect(
      (await call("/v1/turns", { ...turn, agent_response: '"[{\\'.repeat(100), later_field: 1 })).status,
    ).toBe(200);
    expect(await openLocal(database).pendingTurns()).toMatchObject([{ count: 1 }]);
  });
});

describe("feedback links", () => {
  async function setUp() {
    const server = await startServer({ env: { AGENTLOOP_FEEDBACK_SECRET: "secret" } });
    const { loop } = await startClient({ apiKey: server.key, feedbackSigningSecret: "secret" }, server);
    return { server, loop, queue: () => openLocal(server.database).pendingTurns() };
  }
  const vote = (link, headers = {}) =>
    fetch(link, { method: "POST", body: new URLSearchParams({ vote: "down" }), headers });

  test("a GET records nothing, and a thumbs-down joins the logged turn once", async () => {
    const { loop, queue } = await setUp();
    const [question, answer] = ["Qual é o <b>limite</b>?", "R$ 1.000 😀 ".repeat(2_000)];
    await loop.logTurn(question, answer, { metadata: { run: 1 } });
    const link = await loop.feedbackUrl(question, answer);
    expect(await (await fetch(link)).text()).toContain("&lt;b&gt;limite");
    expect(await queue()).toMatchObject([{ count: 1 }]);
    await Promise.all([vote(link), vote(link)]);
    expect(await queue()).toMatchObject([
      { count: 1, agent_response: answer, signals: { thumbs_down: true }, metadata: { run: 1 } },
    ]);
  });

  test("a changed, expired or cross-site vote is refused", async () => {
    const { loop, queue } = await setUp();
    const link = await loop.feedbackUrl("q", "a");
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() - 31 * 24 * 60 * 60_000);
    const expired = await loop.feedbackUrl("q", "a");
    clock.mockRestore();
    const replies = await Promise.all([
      vote(link.replace("a=a", "a=b")),
      vote(link.slice(0, -1)),
      vote(expired),
      vote(link, { Origin: "http://127.0.0.1:1" }),
    ]);
    expect([replies.map(({ status }) => status), await queue()]).toEqual([[403, 403, 410, 403], []]);
  });

  test("the unescaped signature of the vendor's JavaScript client is accepted", async () => {
    const { server } = await setUp();
    const t = Math.floor(Date.now() / 1000);
    const sig = createHmac("sha256", "secret")
      .update(`{"a": "😀", "q": "é", "s": "", "t": ${t}, "u": ""}`)
      .digest("hex");
    expect(
      (
        await fetch(
          `${server.url}/feedback?${new URLSearchParams({ q: "é", a: "😀", u: "", s: "", t: `${t}`, sig })}`,
        )
      ).status,
    ).toBe(200);
  });
});

test("a verdict on a turn that has changed since it was shown is refused", async () => {
  const { call } = await startServer();
  await call("/v1/turns", turn);
  const { turns } = await (await call("/review/turns")).json();
  await call("/v1/turns", { ...turn, agent_response: "worse", signals: { thumbs_down: true } });
  expect((await call(`/review/turns/${turns[0].turn_id}/approve?seen=${turns[0].version}`, {})).status).toBe(
    409,
  );
});
