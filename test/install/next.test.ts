import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { DURABLE, newDatabase, openLocal } from "../support/databases.js";
import { annotation } from "../support/helpers.js";
import { hasModel } from "../support/model.js";
import { startNode } from "../support/processes.js";
import { startBackends, TURN } from "./backends.js";
import { createProject, DRIVERS, freePort, hide, NEWEST, run, typeCheckFiles } from "./project.js";

const { root, tarball } = inject("package");

/** The settings, and routes for what the recipe does not use. */
const APP = "test/install/next-app";
const RECIPE = "examples/next";
/** One minor release, because a new one may bring another reason to use the network. */
const NEXT = [
  "next@~16.5.2",
  "react@19",
  "react-dom@19",
  "typescript@5.9",
  "@types/react@19",
  "@types/node@20",
];
const AI_SDK = ["ai@7", "@ai-sdk/react@4"];
const CHAT = { messages: [{ id: "1", role: "user", parts: [{ type: "text", text: TURN.question }] }] };
const VOTED_DOWN = { question: TURN.question, agent_response: "An answer.", signals: { thumbs_down: true } };
const OFFLINE = { NEXT_TELEMETRY_DISABLED: "1", NEXT_IGNORE_INCORRECT_LOCKFILE: "1" };
const BUNDLERS = ["turbopack", "webpack"];

const project = join(root, "next");
const next = join(project, "node_modules/next/dist/bin/next");

beforeAll(async () => {
  await createProject(project, [tarball, ...NEWEST, ...NEXT, ...AI_SDK, ...DRIVERS, "onnxruntime-web"]);
  for (const folder of [RECIPE, APP]) cpSync(folder, project, { recursive: true });
});

async function build(bundler) {
  const env = { ...OFFLINE, NODE_ENV: "production" };
  const { stdout, stderr } = await run(project, process.execPath, [next, "build", `--${bundler}`], env);
  expect(stdout + stderr).not.toMatch(/warning|agentloop-langchain/i);
}

async function serve(args, env) {
  const port = await freePort();
  const server = startNode(args, {
    ...OFFLINE,
    NODE_ENV: "production",
    HOSTNAME: "127.0.0.1",
    PORT: port,
    ...env,
  });
  await server.printed(/Ready/);
  const url = `http://127.0.0.1:${port}`;
  const post = (route, body = {}) =>
    fetch(`${url}/api/${route}`, { method: "POST", body: JSON.stringify(body) });
  return { url, post, output: server.output };
}

const NEXT_START = [next, "start", project, "--hostname", "127.0.0.1"];

async function serveRecipe(args, kind) {
  const database = await newDatabase(kind);
  const loop = openLocal(database);
  await loop.annotate(annotation(TURN.question, "It is 5."));
  const { provider, env } = await startBackends();
  return { loop, provider, ...(await serve(args, { ...env, AGENTLOOP_DATABASE: database })) };
}

function testRoutes(args) {
  test.for(DURABLE)("the recipe finds a correction in %s, and takes a vote on its answer", async (kind) => {
    const { loop, provider, post, output } = await serveRecipe(args, kind);
    const events = await (await post("chat", CHAT)).text();
    expect([...events.matchAll(/"delta":"(.*?)"/g)].map(([, text]) => text).join(""), output.stderr).toBe(
      "An answer.",
    );
    expect(provider.requests).toMatchObject([
      { stream: true, systemText: expect.stringContaining("It is 5.") },
    ]);
    const answerId = /"messageId":"(.*?)"/.exec(events)?.[1];
    const votes = [
      { answerId, vote: "down" },
      { answerId, vote: "sideways" },
      { answerId: "unknown", vote: "up" },
    ];
    const replies = await Promise.all(votes.map((vote) => post("feedback", vote)));
    expect(replies.map(({ status }) => status)).toEqual([204, 422, 404]);
    expect(await loop.pendingTurns()).toMatchObject([VOTED_DOWN]);
    expect(output.stderr).not.toContain("[agentloop]");
  });

  test.runIf(hasModel)("LocalEmbeddings runs", async () => {
    const { post, output } = await serve(args, {});
    expect(await (await post("embed")).text(), output.stderr).toBe("384");
  });

  test("the client searches, and delivers its turn", async () => {
    const { service, env } = await startBackends();
    const { post, output } = await serve(args, env);
    expect(await (await post("hosted")).text(), output.stderr).toBe("An answer.");
    await expect.poll(() => service.turns).toMatchObject([TURN]);
    expect(output.stderr).not.toContain("[agentloop]");
  });
}

test("the recipe's types check", async () => {
  const files = readdirSync(RECIPE, { recursive: true }).filter((name) => /\.tsx?$/.test(String(name)));
  const flags = ["--module", "esnext", "--moduleResolution", "bundler", "--jsx", "react-jsx"];
  expect(await typeCheckFiles(project, flags, files)).toMatchObject({ stdout: "" });
});

describe.each(BUNDLERS)("built by %s", (bundler) => {
  beforeAll(() => build(bundler));

  describe("under next start", () => testRoutes(NEXT_START));

  test.runIf(process.env.TEST_CHROMIUM)("a user asks in the page, and presses thumbs down", async () => {
    const { loop, url } = await serveRecipe(NEXT_START, "sqlite");
    const browser = await chromium.launch({
      executablePath: process.env.TEST_CHROMIUM,
      timeout: 0,
      args: ["--disable-background-networking", "--disable-component-update", "--disable-quic"],
    });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    page.setDefaultTimeout(0);
    await page.goto(url, { waitUntil: "networkidle" });
    await page.getByLabel("Question").fill(TURN.question);
    await page.getByRole("button", { name: "Ask" }).click();
    await page.getByLabel("Bad answer").click();
    expect(await page.getByRole("status").textContent()).toBe("Thank you.");
    expect(await loop.pendingTurns()).toMatchObject([VOTED_DOWN]);
  });

  describe("as the standalone output, away from the project", () => {
    const standalone = join(root, `standalone-${bundler}`);
    beforeAll(() => {
      cpSync(join(project, ".next/standalone"), standalone, { recursive: true, verbatimSymlinks: true });
      return hide(project, root);
    });

    testRoutes([join(standalone, "server.js")]);
  });
});

describe("without the drivers", () => {
  beforeAll(() => {
    const restorers = DRIVERS.map((name) => hide(join(project, "node_modules", name), root));
    return () => {
      for (const restore of restorers) restore();
    };
  });

  test.for(BUNDLERS)("%s builds the application, which says what a database would need", async (bundler) => {
    await build(bundler);
    const { env } = await startBackends();
    const { post, output } = await serve(NEXT_START, {
      ...env,
      AGENTLOOP_DATABASE: "postgres://127.0.0.1:9/x",
    });
    expect([(await post("hosted")).status, (await post("chat", CHAT)).status]).toEqual([200, 500]);
    await expect.poll(() => output.stderr).toContain("npm install pg");
  });
});
