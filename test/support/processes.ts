// Child processes import the built package by its name, as users do.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join, resolve } from "node:path";
import { onTestFinished } from "vitest";
import { scratch } from "./helpers.js";

/** For the `env` of a child that must not meet one of the package's default deadlines. */
export const PATIENT = { NODE_OPTIONS: `--import ${new URL("patient.js", import.meta.url)}` };

/** For the `env` of a child whose client and `ChatOpenAI` take their addresses from there. */
export const pointedAt = (server, provider) => ({
  AGENTLOOP_BASE_URL: server.url,
  AGENTLOOP_API_KEY: server.key,
  OPENAI_BASE_URL: provider.url,
  OPENAI_API_KEY: "none",
});

export function startNode(args: string[], env = {}, cwd?: string) {
  const child = spawn(process.execPath, ["--no-warnings", ...args], { env: { ...process.env, ...env }, cwd });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const ended = once(child, "close").then(([code]) => ({ code, ...output }));
  const stop = (signal) => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(async () => void (await stop("SIGKILL")));
  const printed = (pattern: RegExp) =>
    new Promise<RegExpExecArray>((found, fail) => {
      const look = () => {
        const match = pattern.exec(output.stdout);
        if (match) found(match);
        else child.stdout.once("data", look);
      };
      look();
      ended.then(() => fail(new Error(`Not printed: ${pattern}\n${output.stdout}${output.stderr}`)));
    });
  return { child, ended, printed, stop, output };
}

export const startScript = (code: string, env = {}, flags: string[] = []) =>
  startNode([...flags, "--input-type=module", "--eval", code], env);

export const startCommand = (args: string[], env = {}, cwd?: string) =>
  startNode([resolve("dist/cli.js"), ...args], env, cwd);

export async function startServer({
  database = join(scratch(), "loop.db"),
  args = [] as string[],
  env = {} as Record<string, string>,
} = {}) {
  const command = startCommand(["serve", "--port", "0", "--database", database, ...args], env);
  const [, url, link] = await command.printed(/BASE_URL=(\S+)[\s\S]*^Review page.* (http\S+)\n/m);
  // A key that came from the environment is not printed.
  const key = env.AGENTLOOP_API_KEY?.trim() || /AGENTLOOP_API_KEY=(\S+)/.exec(command.output.stdout)?.[1];
  const call = (path, body?, init: any = {}) =>
    fetch(url + path, {
      method: body === undefined ? "GET" : "POST",
      body: typeof body === "object" ? JSON.stringify(body) : body,
      headers: { Authorization: `Bearer ${key}` },
      ...init,
    });
  return { ...command, url, key, link, database, call };
}
