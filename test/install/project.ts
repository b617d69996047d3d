// Scratch projects outside the checkout, with the package installed as a user would install it.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { basename, join, resolve } from "node:path";
import { promisify } from "node:util";
import { buildSync } from "esbuild";

export const NEWEST = ["@langchain/core@1", "@langchain/openai@~1.5.8"];
export const DRIVERS = ["libsql", "pg"];

export const tool = (name) => resolve("test/install/node_modules/.bin", name);

export async function run(cwd, command, args, env = {}) {
  const options = {
    cwd,
    env: {
      ...process.env,
      ONNXRUNTIME_NODE_INSTALL: "skip",
      DO_NOT_TRACK: "1",
      DENO_NO_UPDATE_CHECK: "1",
      NO_COLOR: "1",
      ...env,
    },
    timeout: 900_000,
  };
  return promisify(execFile)(command, args, options).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
}

export const install = (directory, ...packages) =>
  run(directory, "npm", ["install", "--strict-peer-deps", "--no-audit", "--no-fund", ...packages]);

/** Has the consumer's sources and their JavaScript twice: in `esm/` and in `cjs/`. */
export async function createProject(directory, packages) {
  mkdirSync(directory);
  writeFileSync(join(directory, "package.json"), '{ "private": true }');
  await install(directory, ...packages);
  for (const [format, type] of [
    ["esm", "module"],
    ["cjs", "commonjs"],
  ] as const) {
    const outdir = join(directory, format);
    cpSync("test/install/consumer", outdir, { recursive: true });
    writeFileSync(join(outdir, "package.json"), JSON.stringify({ type }));
    buildSync({ entryPoints: [join(outdir, "*.ts")], outdir, format });
  }
  return directory;
}

/** Puts a folder out of reach, by way of `aside`, and gives the function that brings it back. */
export function hide(folder, aside) {
  const hidden = join(aside, `hidden-${basename(folder)}`);
  renameSync(folder, hidden);
  return () => renameSync(hidden, folder);
}

export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as any;
  await once(probe.close(), "close");
  return port;
}

export function typeCheckFiles(directory, moduleFlags, files) {
  const strictly = ["--noEmit", "--strict", "--skipLibCheck", "--target", "es2022"];
  const types = ["--types", "node", "--typeRoots", resolve("node_modules/@types")];
  return run(directory, resolve("node_modules/.bin/tsc"), [...strictly, ...types, ...moduleFlags, ...files]);
}

export async function typeCheck(directory, names) {
  const files = (...folders) => folders.flatMap((folder) => names.map((name) => `${folder}/${name}.ts`));
  await typeCheckFiles(directory, ["--module", "nodenext"], files("esm", "cjs"));
  await typeCheckFiles(directory, ["--module", "esnext", "--moduleResolution", "bundler"], files("esm"));
}
