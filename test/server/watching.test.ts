import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freePort, has, startNginx } from "../support/clusters.js";
import { DURABLE, newDatabase } from "../support/databases.js";
import { annotation, range, scratch } from "../support/helpers.js";
import { describeWithModel } from "../support/model.js";
import { PATIENT, startCommand, startServer } from "../support/processes.js";
import { startRelay } from "../support/relay.js";
import { startClient } from "../support/service.js";

const KEY = "ak_from_the_environment";
const as = (key) => ({ headers: { Authorization: `Bearer ${key}` } });
const addKey = async (database) =>
  (await startCommand(["keys", "add", "shop", "--role", "app", "--database", database]).ended).stdout.trim();

async function metricsOf({ call }) {
  const samples = (await (await call("/metrics")).text()).matchAll(/^agentloop_(\S+) (\S+)$/gm);
  return Object.fromEntries([...samples].map(([, name, value]) => [name, Number(value)]));
}

/** Some of everything, in words that must show in no metric and no log. */
async function busyServer(args: string[] = []) {
  const server = await startServer({ args, env: { ...PATIENT, AGENTLOOP_API_KEY: KEY } });
  const { call, database } = server;
  const appKey = await addKey(database);
  const about = { user_id: "secret-user", tags: ["secret"] };
  await call("/v1/annotations", annotation("What is the secret fee?", "Five secrets."));
  for (const query of ["What is the secret fee?", "the secret fee", "Opening hours", "", 7])
    await call("/v1/memories/search", { query }, as(appKey));
  await call("/v1/turns", {
    question: "Secret?",
    agent_response: "No.",
    ...about,
    metadata: { answer_id: "a1" },
  });
  await call("/v1/turns", {
    question: "Another secret?",
    agent_response: "No.",
    signals: { thumbs_up: true },
  });
  await call("/v1/turns", { question: "No answer" });
  for (const answer_id of ["a1", "unknown"])
    await call("/v1/feedback", { answer_id, vote: "down", comment: "secret" }, as(appKey));
  const link = await (await startClient({ feedbackSigningSecret: KEY }, server)).loop.feedbackUrl(
    "Secret?",
    "No.",
  );
  await fetch(link, { method: "POST", body: new URLSearchParams({ vote: "down" }) });
  return { ...server, appKey, link };
}

test("/metrics counts searches, turns and votes, for any valid key and with no user's text", async () => {
  const server = await busyServer();
  expect(await metricsOf(server)).toMatchObject({
    'searches_total{result="found"}': 2,
    'searches_total{result="nothing"}': 1,
    'searches_total{result="refused"}': 1,
    'search_duration_seconds_bucket{le="+Inf"}': 3,
    search_duration_seconds_count: 3,
    search_fallbacks_total: 0,
    'turns_total{result="stored"}': 2,
    'turns_total{result="refused"}': 1,
    'votes_total{vote="up"}': 1,
    'votes_total{vote="down"}': 2,
    queue_length: 2,
    memories: 1,
    'database_state{state="ok"}': 1,
    'model_state{state="none"}': 1,
  });
  const [withKey, without] = await Promise.all(
    [server.appKey, "wrong"].map((key) => server.call("/metrics", undefined, as(key))),
  );
  expect([withKey.status, withKey.headers.get("content-type"), without.status]).toEqual([
    200,
    expect.stringContaining("text/plain; version=0.0.4"),
    401,
  ]);
  expect(await withKey.text()).not.toMatch(/secret|shop/i);
});

test.runIf(has("promtool"))("promtool finds no fault in /metrics", async () => {
  const input = await (await (await busyServer()).call("/metrics")).text();
  const check = (input) => spawnSync("promtool", ["check", "metrics"], { input, encoding: "utf8" });
  expect([check(input), check(input.replaceAll("_total", "")).status]).toMatchObject([
    { status: 0, stderr: "" },
    3,
  ]);
});

test("/metrics shows a failing model, and the searches that fell back on words", async () => {
  const module = join(scratch(), "embeddings.mjs");
  writeFileSync(
    module,
    'const fail = async () => { throw new Error("No."); }; export default { embedQuery: fail, embedDocuments: fail };',
  );
  const server = await startServer({ args: ["--embeddings", module] });
  await server.call("/v1/annotations", annotation("What is the fee?", "Five."));
  await server.call("/v1/memories/search", { query: "the fee" });
  await expect
    .poll(() => metricsOf(server))
    .toMatchObject({
      'model_state{state="failing"}': 1,
      'searches_total{result="found"}': 1,
      search_fallbacks_total: 1,
    });
});

test.runIf(DURABLE.includes("postgres"))("/metrics answers while PostgreSQL hangs or is down", async () => {
  const relay = await startRelay(await newDatabase("postgres"));
  const server = await startServer({ database: relay.database });
  relay.freeze();
  await expect.poll(() => metricsOf(server)).toMatchObject({ 'database_state{state="ok"}': 0 });
  relay.stop();
  await server.call("/v1/turns", { question: "q", agent_response: "a" });
  await expect
    .poll(() => metricsOf(server))
    .toMatchObject({ 'database_state{state="down"}': 1, 'turns_total{result="failed"}': 1 });
  expect(await metricsOf(server)).not.toHaveProperty("queue_length");
});

test("--log-requests writes a line for each request, without bodies, keys or signed links", async () => {
  const { call, stop, link, appKey } = await busyServer(["--log-requests"]);
  await call("/review/memories/secret?text=secret");
  await call(`/${KEY}`);
  await fetch(link.replace("?", "%3F"));
  await call("/v1/turns", {}, as("secret"));
  const { stdout } = await stop("SIGTERM");
  const lines = stdout.match(/^\{.*/gm)?.map((line) => JSON.parse(line)) ?? [];
  expect(lines).toHaveLength(16);
  expect([lines[1], ...lines.slice(-5)]).toMatchObject([
    {
      method: "POST",
      path: "/v1/memories/search",
      status: 200,
      caller: "shop",
      duration_ms: expect.any(Number),
      time: expect.stringMatching(/^\d{4}-.*Z$/),
    },
    { path: "/feedback", status: 200 },
    { method: "GET", path: "/review/memories/:id", status: 404 },
    { path: null, status: 404 },
    { path: null, status: 404 },
    { path: "/v1/turns", status: 401 },
  ]);
  expect(stdout).not.toMatch(
    new RegExp(`secret|${KEY}|${appKey}|${new URL(link).searchParams.get("sig")}`, "i"),
  );
});

test("the server goes on when whatever read its log has gone", async () => {
  const { call, child, stop } = await startServer({
    args: ["--log-requests"],
    env: { ...PATIENT, AGENTLOOP_API_KEY: KEY },
  });
  child.stdout.destroy();
  for (const _ of range(5)) expect((await call("/health")).status).toBe(200);
  expect((await stop("SIGTERM")).code).toBe(0);
});

test("PORT is the port unless --port is given, and a generated key then stays out of the log", async () => {
  const [port, database] = [await freePort(), await newDatabase("sqlite")];
  const hosted = startCommand(["serve", "--database", database], { PORT: `${port}` });
  await hosted.printed(/Review page.*\n/);
  expect((await fetch(`http://127.0.0.1:${port}/health`)).status).toBe(200);
  const { key, url } = await startServer({ database, env: { PORT: `${port}` } });
  expect([key, url.endsWith(`:${port}`)]).toEqual([expect.stringMatching(/^ak_/), false]);
  expect(JSON.stringify(await hosted.stop("SIGTERM"))).not.toContain(key);
  expect(await startCommand(["serve"], { PORT: "http" }).ended).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^PORT must be/),
  });
});

test.runIf(has("nginx"))(
  "the manual's nginx lines pass a large turn, and a vote by a long link",
  async () => {
    const server = await startServer({ env: { ...PATIENT, AGENTLOOP_API_KEY: KEY } });
    const directives = /```nginx\n([^`]*)/.exec(readFileSync("docs/deploying.md", "utf8"))?.[1];
    const url = await startNginx(directives?.replace("http://127.0.0.1:8787", server.url as string));
    const body = JSON.stringify({ question: "q", agent_response: "a".repeat(1_500_000) });
    const link = await (await startClient({ feedbackSigningSecret: KEY }, { url })).loop.feedbackUrl(
      "q",
      "a",
    );
    const replies = [
      await fetch(`${url}/v1/turns`, { method: "POST", body, ...as(KEY) }),
      await fetch(`${link}&more=${"a".repeat(100_000)}`, { method: "POST", body: "vote=down" }),
    ];
    expect(replies.map(({ status }) => status)).toEqual([200, 200]);
  },
);

test("--min-confidence decides how sure a search must be", async () => {
  const lax = await startServer({ args: ["--min-confidence", "0"] });
  const strict = await startServer({ database: lax.database, args: ["--min-confidence", "1"] });
  await lax.call("/v1/annotations", annotation("What is the card fee?", "Five."));
  const found = async ({ call }) =>
    (await (await call("/v1/memories/search", { query: "the fee for my card abroad" })).json()).memories
      .length;
  expect([await found(lax), await found(strict)]).toEqual([1, 0]);
  expect((await startCommand(["serve", "--min-confidence", "2"]).ended).code).toBe(2);
});

describeWithModel("--embeddings local", () => {
  test("finds a correction by a question that shares no word with it", async () => {
    const server = await startServer({ args: ["--embeddings", "local"], env: PATIENT });
    await server.call(
      "/v1/annotations",
      annotation("How do I cancel my subscription?", "Under Settings, choose Billing."),
    );
    const search = async () =>
      (await server.call("/v1/memories/search", { query: "Ending a paid membership" })).json();
    await expect.poll(search).toMatchObject({ memories: [{ fact: "Under Settings, choose Billing." }] });
    expect(await metricsOf(server)).toMatchObject({ 'model_state{state="ok"}': 1 });
    expect((await server.stop("SIGTERM")).code).toBe(0);
  });
});
