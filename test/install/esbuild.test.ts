import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { beforeAll, describe, expect, inject, test } from "vitest";
import { DURABLE, newDatabase, openLocal } from "../support/databases.js";
import { scratch } from "../support/helpers.js";
import { expectChainToRun, expectCheckToRun, startBackends, TURN } from "./backends.js";
import { createProject, DRIVERS, install, NEWEST, run, tool } from "./project.js";

const { root, tarball } = inject("package");
const RESOLVE_TO_LOOPBACK = resolve("test/install/resolve-to-loopback.cjs");
const NOWHERE = "postgres://127.0.0.1:9/x";
/** As on Node 20, whichever Node runs the tests. */
const WITHOUT_NODE_SQLITE = process.versions.node.startsWith("20.") ? [] : ["--no-experimental-sqlite"];

/** Has the package, but no driver. */
let project;
/** Has the drivers and nothing else, like the machine that a bundle is deployed to. */
const deployed = join(root, "deployed");

beforeAll(async () => {
  project = await createProject(join(root, "esbuild"), [tarball, ...NEWEST]);
  mkdirSync(deployed);
  writeFileSync(join(deployed, "package.json"), '{ "private": true }');
  await install(deployed, ...DRIVERS);
});

describe.each([
  ["esm", "esm"],
  ["esm", "cjs"],
  ["cjs", "cjs"],
] as const)("%s sources bundled as %s", (sources, format) => {
  function bundle(name, directory = deployed, options: object = { external: DRIVERS }) {
    const outfile = join(directory, `${name}.${format === "esm" ? "mjs" : "cjs"}`);
    const entryPoints = [join(project, sources, `${name}.js`)];
    const { warnings } = buildSync({
      entryPoints,
      outfile,
      format,
      bundle: true,
      platform: "node",
      ...options,
    });
    expect(warnings).toEqual([]);
    return outfile;
  }

  const runLocal = (file, DATABASE) =>
    run(root, process.execPath, [...WITHOUT_NODE_SQLITE, file], { DATABASE });

  test("the client runs a chain", () => expectChainToRun(deployed, process.execPath, bundle("chain")));

  test("corrections are checked", () => expectCheckToRun(deployed, bundle("check")));

  test.for(DURABLE)("LocalAgentLoop keeps a correction in %s", async (kind) => {
    const database = await newDatabase(kind);
    expect(await runLocal(bundle("local"), database)).toEqual({ stdout: "It is 5.\n", stderr: "" });
    expect(await openLocal(database).listMemories()).toMatchObject([{ fact: "It is 5." }]);
  });

  test("on Node 24, SQLite needs no driver", async () => {
    const env = { DATABASE: await newDatabase("sqlite") };
    expect((await run(root, tool("node"), [bundle("local", scratch())], env)).stdout).toBe("It is 5.\n");
  });

  test("without the drivers it builds, runs in memory, and says what a database would need", async () => {
    const file = bundle("local", scratch(), {});
    expect((await runLocal(file, ":memory:")).stdout).toBe("It is 5.\n");
    await expect(runLocal(file, NOWHERE)).rejects.toThrow("npm install pg");
    await expect(runLocal(file, await newDatabase("sqlite"))).rejects.toThrow("npm install libsql");
  });

  test("a driver that is there but cannot load gives the true cause", async () => {
    const broken = scratch();
    const parts = /@libsql|pg-protocol/;
    cpSync(deployed, broken, { recursive: true, filter: (path) => !parts.test(path) });
    const file = bundle("local", broken);
    await expect(runLocal(file, NOWHERE)).rejects.toThrow(/pg package, which failed to load: .*pg-protocol/);
    await expect(runLocal(file, await newDatabase("sqlite"))).rejects.toThrow(
      /libsql package, which failed to load: .*@libsql\//,
    );
  });

  test(`a proxy variable is ${format === "esm" ? "warned of" : "followed"}`, async () => {
    const isFollowed = format !== "esm";
    expect(await runBehindProxy(bundle("chain"))).toEqual({ isFollowed, isWarnedOf: !isFollowed });
  });

  if (format === "esm")
    test("with undici external, a proxy variable is followed", async () => {
      const file = bundle("chain", project, { external: ["undici"] });
      expect(await runBehindProxy(file)).toEqual({ isFollowed: true, isWarnedOf: false });
    });
});

/** The service gets a name that looks remote and is its own proxy. Every name resolves to loopback. */
async function runBehindProxy(file) {
  const { service, env } = await startBackends();
  let isFollowed = false;
  service.server.on("connect", (_request, socket) => {
    isFollowed = true;
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    service.server.emit("connection", socket);
  });
  const { stderr } = await run(root, process.execPath, ["--require", RESOLVE_TO_LOOPBACK, file], {
    ...env,
    AGENTLOOP_BASE_URL: service.url.replace("127.0.0.1", "service.test"),
    HTTP_PROXY: service.url,
  });
  expect(service.turns).toMatchObject([TURN]);
  return { isFollowed, isWarnedOf: stderr.includes("Mark undici as external") };
}
