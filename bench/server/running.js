// Starts a checkout's command, and calls it as an application would.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Pool } from "undici";
import { range, timed } from "../support/harness.js";

const KEY = "ak_bench";
const children = new Set();
const folder = mkdtempSync(join(tmpdir(), "agentloop-bench-"));
let files = 0;

process.on("exit", () => {
  for (const child of children) child.kill("SIGKILL");
  rmSync(folder, { recursive: true, force: true });
});

export const newFile = (name) => join(folder, `${files++}-${name}`);

/** This checkout and, if `--against` names one, an older one. */
export const checkoutsWith = (older) => [
  ["this", fileURLToPath(new URL("../..", import.meta.url))],
  ...(older ? [["older", older]] : []),
];

export function startNode(args) {
  const child = spawn(process.execPath, args, {
    env: { ...process.env, AGENTLOOP_API_KEY: KEY },
    stdio: ["pipe", "pipe", "ignore"],
  });
  children.add(child);
  const ended = once(child, "close").then(([code]) => code);
  const failed = () =>
    ended.then((code) => Promise.reject(new Error(`${args.join(" ")} ended with code ${code}.`)));
  return {
    ended,
    tell: (line) => child.stdin.write(`${line}\n`),
    said: async () => String(await Promise.race([once(child.stdout, "data"), failed()])),
    stop: () => child.kill("SIGKILL") && ended,
  };
}

export const startCommand = (checkout, args) => startNode([join(checkout, "dist/cli.js"), ...args]);

export const startServer = (checkout, database) =>
  connectTo(startCommand(checkout, ["serve", "--port", "0", "--database", database]));

export async function connectTo(child) {
  const pool = new Pool(/http:\/\/127\.0\.0\.1:\d+/.exec(await child.said())[0]);
  async function call(path, body, signal) {
    const reply = await pool.request({
      path,
      method: body ? "POST" : "GET",
      body: body && JSON.stringify(body),
      headers: { authorization: `Bearer ${KEY}`, "content-type": "application/json" },
      signal,
    });
    const text = await reply.body.text();
    if (reply.statusCode !== 200) throw new Error(`${path}: ${reply.statusCode} ${text}`);
    return JSON.parse(text);
  }
  return {
    call,
    search: (query = "what is the fee", signal = undefined) => call("/v1/memories/search", { query }, signal),
    remember: (question, correction) =>
      call("/v1/annotations", { question, correction, agent_response: "a", rating: "incorrect" }),
    stop: () => pool.destroy().then(child.stop),
  };
}

/** The slowest of the requests that are made, 5 ms apart, while `work` runs. */
export async function slowestDuring(work, request) {
  let isDone = false;
  let slowest = 0;
  const done = work.finally(() => {
    isDone = true;
  });
  while (!isDone) {
    slowest = Math.max(slowest, await timed(request));
    await sleep(5);
  }
  await done;
  return slowest;
}

/** Requests a second, from clients that each send the next as soon as the last is answered. */
export async function rate(clients, seconds, request) {
  let count = 0;
  const end = performance.now() + seconds * 1_000;
  const client = async (number) => {
    while (performance.now() < end) await request(count++, number);
  };
  const ms = await timed(() => Promise.all(range(clients).map(client)));
  return (1_000 * count) / ms;
}
