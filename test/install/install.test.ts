import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join, posix } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { Miniflare } from "miniflare";
import { beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { scratch } from "../support/helpers.js";
import { faults } from "../support/service.js";
import { expectChainToRun, expectCheckToRun, startBackends, TURN } from "./backends.js";
import { createProject, install, NEWEST, run, tool, typeCheck } from "./project.js";

const { root, packed, tarball } = inject("package");

const bytesIn = (directory) =>
  readdirSync(directory, { recursive: true }).reduce((sum, name) => {
    const entry = statSync(join(directory, String(name)));
    return sum + (entry.isFile() ? entry.size : 0);
  }, 0);

describe("the tarball", () => {
  test("holds only what users need", () => {
    const outside = packed.files
      .map(({ path }) => path)
      .filter((path) => !/^dist\/.*\.(c?js|d\.c?ts|css|html|txt)$/.test(path))
      .filter((path) => !/^(docs\/[^/]*\.(md|png|svg)|examples\/[^.]*\.(tsx?|json))$/.test(path));
    expect(outside.sort()).toEqual(["LICENSE", "README.md", "package.json"]);
  });

  test("holds all that its README and its manual link to", () => {
    const paths: string[] = packed.files.map(({ path }) => path);
    const targets = paths
      .filter((path) => path.endsWith(".md"))
      .flatMap((page) =>
        [...readFileSync(page, "utf8").matchAll(/\]\((?!http)([^)#\s]+)/g)].map(([, target]) =>
          posix.join(posix.dirname(page), target).replace(/\/$/, ""),
        ),
      );
    const isShipped = (target) => paths.some((path) => `${path}/`.startsWith(`${target}/`));
    expect([targets.length > 20, targets.filter((target) => !isShipped(target))]).toEqual([true, []]);
  });

  test("passes publint and arethetypeswrong", async () => {
    expect((await run(root, tool("publint"), ["run", tarball, "--strict"])).stdout).toContain("All good");
    expect((await run(root, tool("attw"), [tarball])).stdout).toContain("No problems found");
  });

  test("adds under 8 MB to core, and runs no install script", async () => {
    const project = await createProject(join(root, "size"), ["@langchain/core@1"]);
    const before = bytesIn(join(project, "node_modules"));
    await install(project, tarball);
    const added = bytesIn(join(project, "node_modules")) - before;
    console.log(
      `The install adds ${(added / 1e6).toFixed(1)} MB; the package itself is ${(packed.unpackedSize / 1e6).toFixed(1)} MB.`,
    );
    expect([added < 8e6, packed.unpackedSize < 3e6]).toEqual([true, true]);
    expect(readFileSync(join(project, "package-lock.json"), "utf8")).not.toContain("hasInstallScript");
  });

  test("passes on the licence of every package that is built into the command", () => {
    const { dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
    const { metafile } = buildSync({
      entryPoints: ["src/cli.ts"],
      external: [
        "#dispatcher",
        "agentloop-langchain/embeddings",
        ...Object.keys({ ...dependencies, ...peerDependencies }),
      ],
      bundle: true,
      format: "esm",
      platform: "node",
      metafile: true,
      write: false,
    });
    const paths = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
    const bundled = new Set(
      paths.flatMap((path) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []),
    );
    const headings = readFileSync("dist/bundled-licences.txt", "utf8").matchAll(/^== (\S+)/gm);
    expect(bundled).toContain("hono");
    expect([...headings].map(([, name]) => name)).toEqual(
      expect.arrayContaining([...bundled, "preact", "@huggingface/tokenizers"]),
    );
  });

  test("is built without the native runtime, whose install script downloads from outside the registry", () => {
    const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
    const withScripts = Object.keys(packages).filter((path) => packages[path].hasInstallScript);
    expect(new Set(withScripts.map((path) => basename(path)))).toEqual(
      new Set(["esbuild", "msw", "protobufjs"]),
    );
  });

  test("the last commit installs from a git URL as well", async () => {
    const project = await createProject(join(root, "git"), [`git+${pathToFileURL(".")}`, ...NEWEST]);
    await expectChainToRun(project, process.execPath, "esm/chain.js");
  });
});

describe("runtimes", () => {
  let project;
  beforeAll(async () => {
    project = await createProject(join(root, "runtimes"), [tarball, ...NEWEST]);
  });

  describe.each([
    ["Node 24", tool("node"), []],
    ["Bun", tool("bun"), ["--no-install"]],
    ["Deno", tool("deno"), ["run", "--allow-all", "--no-remote"]],
  ])("%s", (name, command, flags) => {
    test("runs the chain", () => expectChainToRun(project, command, ...flags, "esm/chain.js"));

    test("runs LocalAgentLoop on SQLite without a driver package", async () => {
      const { stdout } = await run(project, command, [...flags, "esm/local.js"], {
        DATABASE: join(scratch(), `${name}.db`),
      });
      expect(stdout).toBe("It is 5.\n");
    });
  });

  test("stock Jest runs a chain by require", async () => {
    const { service, env } = await startBackends();
    await run(project, tool("jest"), ["cjs/jest.test.cjs"], env);
    expect(service.turns).toMatchObject([TURN]);
  });

  test("workerd needs no Node flag, and waitUntil delivers the turn after the reply", async () => {
    const { service } = await startBackends();
    service.faultFor = () => service.requests.length === 2 && faults.status(503);
    const entryPoints = [join(project, "esm/worker.js")];
    const [{ text }] = buildSync({
      entryPoints,
      bundle: true,
      format: "esm",
      conditions: ["workerd", "worker"],
      write: false,
    }).outputFiles;
    const modules = [{ type: "ESModule", path: "worker.js", contents: text }] as const;
    const worker = new Miniflare({
      modules: [...modules],
      compatibilityDate: "2025-01-01",
      cf: false,
      bindings: { URL: service.url },
    });
    onTestFinished(() => worker.dispose());
    expect(await (await worker.dispatchFetch("http://127.0.0.1/")).text()).toBe("An answer.");
    await expect.poll(() => service.turns).toMatchObject([TURN]);
  });

  test("a missing driver gives the command that installs it", async () => {
    const command = join(project, "node_modules/.bin/agentloop-langchain");
    await expect(run(project, command, ["serve", "--database", "postgres://127.0.0.1:9/x"])).rejects.toThrow(
      "npm install pg",
    );
    const withoutSqlite = process.versions.node.startsWith("20.") ? [] : ["--no-experimental-sqlite"];
    await expect(
      run(project, process.execPath, [...withoutSqlite, command, "serve", "--port", "0"]),
    ).rejects.toThrow("npm install libsql");
  });
});

describe.each([
  ["the lowest core, without langchain", ["@langchain/core@0.3.80", "@langchain/openai@0.6", "zod@3.25"]],
  [
    "the lowest core, beside an old langchain",
    ["@langchain/core@0.3.80", "@langchain/openai@0.6", "langchain@0.3", "zod@3.25"],
  ],
  ["the first core 1, without langchain", ["@langchain/core@1.0.0", "@langchain/openai@1.0.0"]],
  ["the newest core, without langchain", NEWEST],
  ["the lowest langchain for the middleware, on zod 4", [...NEWEST, "langchain@1.2.39", "zod@4"]],
  ["the newest langchain, on zod 3.25", [...NEWEST, "langchain@1", "zod@3.25"]],
  ["the newest langchain, on zod 4", [...NEWEST, "langchain@1", "zod@4"]],
])("with %s", (name, packages) => {
  const hasAgents = packages.some((wanted) => wanted.startsWith("langchain@1"));
  let project;
  beforeAll(async () => {
    project = await createProject(join(root, name.replace(/\W+/g, "-")), [tarball, ...packages]);
  });

  test("there is one copy of core, and the types check under nodenext and bundler", async () => {
    const copies = (await run(project, "npm", ["ls", "--all", "--parseable", "@langchain/core"])).stdout;
    expect(copies.trim().split("\n")).toHaveLength(1);
    await typeCheck(project, ["chain", "local", "check", "embeddings", ...(hasAgents ? ["agent"] : [])]);
  });

  describe.each(["esm", "cjs"])("as %s", (format) => {
    test("the chain runs", () => expectChainToRun(project, process.execPath, `${format}/chain.js`));

    test("corrections are checked", () => expectCheckToRun(project, `${format}/check.js`));

    if (hasAgents) {
      test("the middleware and the tool run", async () => {
        const { service, provider, env } = await startBackends([
          { tool: "search_memories", args: { query: "limit" } },
          "An answer.",
        ]);
        expect(await run(project, process.execPath, [`${format}/agent.js`], env)).toMatchObject({
          stdout: "An answer.\n",
          stderr: "",
        });
        expect(provider.requests[1].systemText).toContain("It is 5.");
        expect(provider.requests[1].tools[1].function.parameters).toMatchObject({
          required: ["query"],
          properties: { query: { type: "string" } },
        });
        expect(service.turns).toMatchObject([TURN]);
      });
    }
  });
});
