import { once } from "node:events";
import { cpSync, readFileSync, renameSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { beforeAll, describe, expect, inject, test } from "vitest";
import { DURABLE, newDatabase, openLocal } from "../support/databases.js";
import { annotation } from "../support/helpers.js";
import { startNode } from "../support/processes.js";
import { startBackends, TURN } from "./backends.js";
import { createProject, DRIVERS, NEWEST, run, typeCheckFiles } from "./project.js";

const { root, tarball } = inject("package");

const APP = "test/install/next-app";
const RECIPE = ["lib/loop.ts", "app/api/chat/route.ts"];
/** One minor release, because a new one may bring another reason to use the network. */
const NEXT = [
  "next@~16.5.2",
  "react@19",
  "react-dom@19",
  "typescript@5.9",
  "@types/react@19",
  "@types/node@20",
];
const OFFLINE = { NEXT_TELEMETRY_DISABLED: "1", NEXT_IGNORE_INCORRECT_LOCKFILE: "1" };
const BUNDLERS = ["turbopack", "webpack"];

const project = join(root, "next");
const next = join(project, "node_modules/next/dist/bin/next");

beforeAll(async () => {
  await createProject(project, [tarball, ...NEWEST, ...NEXT, ...DRIVERS]);
  cpSync(APP, project, { recursive: true });
});

async function build(bundler) {
  const env = { ...OFFLINE, NODE_ENV: "production" };
  const { stdout, stderr } = await run(project, process.execPath, [next, "build", `--${bundler}`], env);
  expect(stdout + stderr).not.toMatch(/warning|agentloop-langchain/i);
}

/** Puts a folder out of reach, and gives the function that brings it back. */
function hide(folder) {
  const hidden = join(root, `hidden-${folder.split("/").at(-1)}`);
  renameSync(folder, hidden);
  return () => renameSync(hidden, folder);
}

async function serve(args, env) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as any;
  await once(probe.close(), "close");
  const server = startNode(args, {
    ...OFFLINE,
    NODE_ENV: "production",
    HOSTNAME: "127.0.0.1",
    PORT: port,
    ...env,
  });
  await server.printed(/Ready/);
  const ask = (route) =>
    fetch(`http://127.0.0.1:${port}/api/${route}`, {
      method: "POST",
      body: JSON.stringify({ question: TURN.question }),
    });
  return { ask, output: server.output };
}

const NEXT_START = [next, "start", project, "--hostname", "127.0.0.1"];

function testRoutes(args) {
  test.for(DURABLE)("the recipe finds a correction in %s, and logs its turn there", async (kind) => {
    const database = await newDatabase(kind);
    const loop = openLocal(database);
    await loop.annotate(annotation(TURN.question, "It is 5."));
    const { provider, env } = await startBackends();
    const { ask, output } = await serve(args, { ...env, AGENTLOOP_DATABASE: database });
    expect(await (await ask("chat")).text(), output.stderr).toBe("An answer.");
    expect(provider.requests).toMatchObject([
      { stream: true, systemText: expect.stringContaining("It is 5.") },
    ]);
    await expect
      .poll(() => loop.pendingTurns())
      .toMatchObject([{ question: TURN.question, agent_response: "An answer." }]);
    expect(output.stderr).not.toContain("[agentloop]");
  });

  test("the client searches, and delivers its turn", async () => {
    const { service, env } = await startBackends();
    const { ask, output } = await serve(args, env);
    expect(await (await ask("hosted")).text(), output.stderr).toBe("An answer.");
    await expect.poll(() => service.turns).toMatchObject([TURN]);
    expect(output.stderr).not.toContain("[agentloop]");
  });
}

test("the manual's recipe is the code that runs here, and its types check", async () => {
  const manual = readFileSync("docs/bundling.md", "utf8");
  for (const file of RECIPE)
    expect(manual).toContain(`\`\`\`typescript\n${readFileSync(join(APP, file), "utf8")}\`\`\``);
  await typeCheckFiles(project, ["--module", "esnext", "--moduleResolution", "bundler"], RECIPE);
});

describe.each(BUNDLERS)("built by %s", (bundler) => {
  beforeAll(() => build(bundler));

  describe("under next start", () => testRoutes(NEXT_START));

  describe("as the standalone output, away from the project", () => {
    const standalone = join(root, `standalone-${bundler}`);
    beforeAll(() => {
      cpSync(join(project, ".next/standalone"), standalone, { recursive: true, verbatimSymlinks: true });
      return hide(project);
    });

    testRoutes([join(standalone, "server.js")]);
  });
});

describe("without the drivers", () => {
  beforeAll(() => {
    const restorers = DRIVERS.map((name) => hide(join(project, "node_modules", name)));
    return () => {
      for (const restore of restorers) restore();
    };
  });

  test.for(BUNDLERS)("%s builds the application, which says what a database would need", async (bundler) => {
    await build(bundler);
    const { env } = await startBackends();
    const { ask, output } = await serve(NEXT_START, {
      ...env,
      AGENTLOOP_DATABASE: "postgres://127.0.0.1:9/x",
    });
    expect([(await ask("hosted")).status, (await ask("chat")).status]).toEqual([200, 500]);
    await expect.poll(() => output.stderr).toContain("npm install pg");
  });
});
