import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { AgentLoop } from "../../src/index.js";
import { annotation, scratch } from "../support/helpers.js";
import { describeWithModel } from "../support/model.js";
import { startNode } from "../support/processes.js";
import { createProject, hide, run, tool } from "./project.js";

const { root, tarball } = inject("package");
const [NATIVE, WEB] = ["onnxruntime-node", "onnxruntime-web"];
const KEY = "a-key-that-is-long-enough-for-a-server";
const FOUND = { stdout: "How long do refunds take?\n", stderr: "" };

const project = join(root, "embeddings");
const command = join(project, "node_modules/agentloop-langchain/dist/cli.js");
const without = (path) => hide(join(project, "node_modules", path), project);
const node = (file, env = {}) => run(project, process.execPath, [file], env);

beforeAll(async () => {
  await createProject(project, [tarball, "@langchain/core@1", "libsql", NATIVE, WEB]);
});

describeWithModel("the installed LocalEmbeddings", () => {
  describe.each([
    [NATIVE, WEB],
    [WEB, NATIVE],
  ])("on %s alone", (_, other) => {
    beforeAll(() => without(other));

    test.for(["esm", "cjs"])("runs as %s", async (format) => {
      expect(await node(`${format}/embeddings.js`)).toEqual(FOUND);
    });

    test("lets a process exit in the middle of a text", async () => {
      expect(await node("esm/embeddings.js", { EXIT_WHILE_BUSY: "1" })).toEqual(FOUND);
    });

    test.for([
      ["node", []],
      ["bun", ["--no-install"]],
      ["deno", ["run", "--allow-all", "--no-remote"]],
    ] as const)("runs on the newest %s", async ([name, flags]) => {
      expect(await run(project, tool(name), [...flags, "esm/embeddings.js"])).toEqual(FOUND);
    });

    test("runs in stock Jest", async () => {
      writeFileSync(
        join(project, "cjs/model.test.cjs"),
        `const { LocalEmbeddings } = require("agentloop-langchain/embeddings");
        test("embeds", async () => expect(await new LocalEmbeddings().embedQuery("Hi")).toHaveLength(384), 6e5);`,
      );
      expect((await run(project, tool("jest"), ["cjs/model.test.cjs"])).stderr).toContain("1 passed");
    });

    test.for([
      ["esm", "esm"],
      ["esm", "cjs"],
      ["cjs", "cjs"],
    ] as const)("runs from %s sources that esbuild bundles as %s", async ([sources, format]) => {
      const outfile = join(project, `out/embeddings.${format === "esm" ? "mjs" : "cjs"}`);
      const entryPoints = [join(project, sources, "embeddings.js")];
      expect(buildSync({ entryPoints, outfile, format, bundle: true, platform: "node" }).warnings).toEqual(
        [],
      );
      onTestFinished(without("agentloop-langchain"));
      expect(await node(outfile)).toEqual(FOUND);
    });

    test("serves a correction by meaning under serve --embeddings local", async () => {
      const args = [
        "serve",
        "--port",
        "0",
        "--embeddings",
        "local",
        "--database",
        join(scratch(), "loop.db"),
      ];
      const server = startNode([command, ...args], { AGENTLOOP_API_KEY: KEY });
      const [, baseUrl] = await server.printed(/BASE_URL=(\S+)/);
      const loop = new AgentLoop({ baseUrl, apiKey: KEY, timeoutMs: 600_000, throwOnError: true });
      await loop.annotate(annotation("How long does a refund take?", "A refund takes 10 business days."));
      await expect.poll(() => loop.search("When will I get my money back?")).toHaveLength(1);
      expect(await server.stop("SIGTERM")).toMatchObject({ code: 0 });
    });
  });

  test("takes the native runtime first, and the other when that cannot load", async () => {
    onTestFinished(without(`${NATIVE}/bin`));
    expect(await node("esm/embeddings.js")).toEqual({
      ...FOUND,
      stderr: expect.stringMatching(/the slower onnxruntime-web is used, since .*onnxruntime-node/),
    });
  });
});

test("with neither runtime, the class and the command name the install command", async () => {
  for (const name of [NATIVE, WEB]) onTestFinished(without(name));
  await expect(node("cjs/embeddings.js")).rejects.toThrow("npm install onnxruntime-web");
  await expect(
    run(project, process.execPath, [command, "serve", "--port", "0", "--embeddings", "local"]),
  ).rejects.toThrow("npm install onnxruntime-web");
});
