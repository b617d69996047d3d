import { fork } from "node:child_process";
import { on, once } from "node:events";

export const range = (count) => Array.from({ length: count }, (_, index) => index);
export const median = (values) => values.toSorted((first, second) => first - second)[values.length >> 1];
export const round = (value) => Number(value.toPrecision(3));

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Takes turns between the measures, starting each round with another, and gives the median of each. */
export async function interleave(rounds, measures) {
  const names = Object.keys(measures);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (const turn of range(rounds)) {
    for (const step of range(names.length)) {
      const name = names[(turn + step) % names.length];
      samples[name].push(await measures[name](turn));
    }
  }
  return Object.fromEntries(names.map((name) => [name, median(samples[name])]));
}

export async function startService() {
  const child = fork(new URL("service.js", import.meta.url));
  child.setMaxListeners(0);
  const [port] = await once(child, "message");
  const tell = async (message) => {
    child.send(message);
    for await (const [reply] of on(child, "message")) if (reply.name === message.name) return reply.delivered;
  };
  let count = 0;
  async function tenant(behaviour = {}) {
    const name = `t${count++}`;
    await tell({ name, behaviour });
    return {
      url: `http://127.0.0.1:${port}/${name}`,
      behave: (next) => tell({ name, behaviour: next }),
      delivered: () => tell({ name }),
    };
  }
  return { tenant, stop: () => child.kill() };
}

/** Runs one of the jobs in worker.js in a fresh process. */
export function startWorker(job, settings) {
  const child = fork(new URL("worker.js", import.meta.url), [job, JSON.stringify(settings)], {
    execArgv: ["--expose-gc"],
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
  const ended = once(child, "close");
  const result = new Promise((resolve, reject) => {
    child.once("message", resolve);
    ended.then(([code]) => reject(new Error(`The ${job} job ended with code ${code} and no result.`)));
  });
  return { child, ended, result };
}
