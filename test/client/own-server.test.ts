import { AgentLoop, maskPII } from "agentloop-langchain";
import { describe, expect, onTestFinished, test } from "vitest";
import { openLocal } from "../support/databases.js";
import { PATIENCE_MS } from "../support/deadlines.js";
import { annotation, collectErrors, range } from "../support/helpers.js";
import { PATIENT, startCommand, startServer } from "../support/processes.js";
import { startClient } from "../support/service.js";

function connect({ url, key }, options = {}) {
  const loop = new AgentLoop({ baseUrl: url, apiKey: key, timeoutMs: PATIENCE_MS, ...options });
  onTestFinished(async () => void (await loop.close({ timeoutMs: 0 })));
  return loop;
}

async function start(options = {}) {
  const server = await startServer({ env: PATIENT });
  return { server, loop: connect(server, options), local: openLocal(server.database) };
}

async function addKey({ database }, name, role) {
  return (
    await startCommand(["keys", "add", name, "--role", role, "--database", database]).ended
  ).stdout.trim();
}

const fill = (local, count) =>
  Promise.all(
    range(count).map((n) =>
      local.annotate(annotation(`Question ${n}`, `Fact ${n}`, { tags: [`t${n % 2}`] })),
    ),
  );

describe("on our own server", () => {
  test("a client lists what the embedded loop lists, across pages", async () => {
    const { loop, local } = await start();
    await fill(local, 1_030);
    await local.annotate(annotation("Größe & Gewicht?", "50% + 1 #2", { user_id: "u", metadata: { a: 1 } }));
    const filters = [
      undefined,
      { tag: "t1" },
      { limit: 150, offset: 70 },
      { text: "50% + & #2" },
      { offset: 9_999 },
      null as never,
    ];
    const listed = await Promise.all(filters.map((filter) => loop.listMemories(filter)));
    expect(listed.map(({ length }) => length)).toEqual([1_031, 515, 150, 1, 0, 1_031]);
    expect(listed).toEqual(await Promise.all(filters.map((filter) => local.listMemories(filter))));
  });

  test.each(["added", "deleted"])("memories %s between two pages cost a list no other", async (what) => {
    let pages = 0;
    const { loop, local } = await start({
      async fetch(url, init) {
        if (url.includes("/review/") && ++pages === 2)
          for (const { id } of before.slice(0, 3))
            await (what === "added" ? local.annotate(annotation(id, "new")) : local.deleteMemory(id));
        return fetch(url, init);
      },
    });
    await fill(local, 1_030);
    const before = await local.listMemories();
    expect([await loop.listMemories(), pages > 1]).toEqual([before, true]);
  });

  test("a reviewer's changes show in the next search, and stand in the history under their name", async () => {
    const { server, local } = await start();
    const key = await addKey(server, "help centre", "reviewer");
    const loop = connect({ ...server, key }, { cache: { ttlMs: 3_600_000 } });
    const id = (await loop.annotate(annotation("What is the fee?", "5 euros."))).memory_id as string;
    const facts = async () => (await loop.search("What is the fee?")).map(({ fact }) => fact);
    expect(await facts()).toEqual(["5 euros."]);
    const edited = await loop.updateMemory(id, { fact: "6 euros.", wordings: ["How much is it?"] });
    expect(await facts()).toEqual(["6 euros."]);
    const deleted = await loop.deleteMemory(id);
    expect(await facts()).toEqual([]);
    expect(await local.history({ limit: 2 })).toEqual([deleted, edited]);
    expect(edited).toMatchObject({ action: "edited", reviewer: "help centre", before: { fact: "5 euros." } });
  });

  test("an app key is refused, and changes nothing", async () => {
    const { server, local } = await start();
    const [{ memory_id }] = await fill(local, 1);
    const loop = connect({ ...server, key: await addKey(server, "shop", "app") });
    const calls = [
      loop.listMemories(),
      loop.updateMemory(memory_id, { fact: "x" }),
      loop.deleteMemory(memory_id),
    ];
    expect(await Promise.all(calls.map((call) => call.catch(({ status }) => status)))).toEqual([
      403, 403, 403,
    ]);
    expect(await local.listMemories()).toMatchObject([{ fact: "Fact 0" }]);
  });

  test("bad input is refused with the embedded loop's codes", async () => {
    const { loop, local } = await start();
    const [{ memory_id }] = await fill(local, 1);
    const codes = (target) =>
      Promise.all(
        [
          target.listMemories({ limit: 0 }),
          target.listMemories({ tga: "t0" }),
          target.updateMemory(memory_id, { fact: " " }),
          target.updateMemory(memory_id, "a new fact"),
          target.updateMemory("mem_gone", { fact: "x" }),
          ...["..", "", "look-alikes", undefined].map((id) => target.deleteMemory(id)),
        ].map((call) => call.catch(({ code }) => code)),
      );
    const expected = [...range(4).map(() => "invalid_input"), ...range(5).map(() => "not_found")];
    expect([await codes(loop), await codes(local)]).toEqual([expected, expected]);
  });

  test("a client's first call can store applies_to and expires_at", async () => {
    const { loop, local } = await start();
    await loop.annotate(
      annotation("fee?", "5 euros.", { applies_to: "What is the fee?", expires_at: "2999-01-31" }),
    );
    expect(await local.listMemories()).toMatchObject([
      { applies_to: "What is the fee?", expires_at: "2999-01-31T00:00:00.000Z" },
    ]);
  });

  test("the mask covers every question that is written", async () => {
    const { loop, local } = await start({ mask: maskPII });
    const asked = "Is ana@example.com blocked?";
    const { memory_id } = await loop.annotate(annotation(asked, "No.", { applies_to: asked }));
    await loop.updateMemory(memory_id as string, { question: asked, wordings: [`${asked} Why?`] });
    const history = JSON.stringify(await local.history());
    expect([history.includes("Why?"), history.includes("ana@")]).toEqual([true, false]);
  });
});

describe("on the hosted service", () => {
  async function direct() {
    const { errors, onError } = collectErrors();
    const requests: any[] = [];
    async function fetch(url, { body }) {
      requests.push({ path: new URL(url).pathname, body: JSON.parse(body) });
      return Response.json({});
    }
    const loop = connect({ url: "https://api.getagentloop.io", key: "k" }, { fetch, onError });
    return { loop, errors, service: { requests } };
  }
  const ways: any[] = [
    ["directly", direct, []],
    ["behind a proxy", startClient, ["/v1/memories/search"]],
  ];

  test.each(ways)("reached %s, what it lacks rejects and names what works", async (_, open, asked) => {
    const { loop, service } = await open();
    await expect(loop.feedback("a1", { vote: "down" })).rejects.toThrow(/hosted.*feedbackUrl/);
    await expect(loop.listMemories()).rejects.toThrow(/hosted.*annotate/);
    await expect(loop.updateMemory("m1", { fact: "x" })).rejects.toThrow(/hosted.*annotate/);
    await expect(loop.deleteMemory("m1")).rejects.toThrow(/hosted.*annotate/);
    expect(service.requests.map(({ path }) => path)).toEqual(asked);
  });

  test.each(ways)("reached %s, applies_to and expires_at stay off the wire", async (_, open) => {
    const { loop, service, errors } = await open();
    await loop.annotate(annotation("q", "c", { applies_to: "q" }));
    expect(errors).toEqual([]);
    await loop.annotate(annotation("q", "c", { expires_at: "2999-01-31" }));
    expect(errors).toMatchObject([{ message: expect.stringContaining("will not expire") }]);
    const sent = service.requests.filter(({ path }) => path === "/v1/annotations");
    expect(sent.map(({ body }) => body)).toEqual([annotation("q", "c"), annotation("q", "c")]);
  });
});
