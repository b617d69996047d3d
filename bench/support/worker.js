import { setTimeout as sleep } from "node:timers/promises";
import { median, range, timed } from "./harness.js";
import { inputFor, variants } from "./variants.js";

const settings = JSON.parse(process.argv[3]);
const { chain, flush } = await variants[settings.variant](settings);
let asked = 0;
const ask = () => chain.invoke(inputFor(asked++));

async function askMany(calls, concurrency, call = ask) {
  const lane = async () => {
    for (const _ of range(calls / concurrency)) await call();
  };
  await Promise.all(range(concurrency).map(lane));
  await flush();
}

const jobs = {
  /** A pause after each call lets background work end outside the next call's time. */
  async latency() {
    const samples = [];
    for (const _ of range(1_500)) samples.push(await timed(ask).finally(() => sleep(1)));
    return median(samples.slice(750));
  },

  async cpu({ calls, concurrency }) {
    await askMany(1_000, 10);
    const before = process.cpuUsage();
    await askMany(calls, concurrency);
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000 / calls;
  },

  async heap() {
    const mixed = async () => {
      if (asked % 10 !== 0) return ask();
      for await (const _ of await chain.stream(inputFor(asked++))) break;
    };
    const heapAfter = async (calls) => {
      await askMany(calls, 20, mixed);
      // What fetch holds is freed by finalizers, which run between two collections.
      for (const _ of range(2)) await sleep(300).then(globalThis.gc);
      return process.memoryUsage().heapUsed / 1e6;
    };
    return [await heapAfter(10_000), await heapAfter(90_000)];
  },

  async turns({ count, gapMs, flushes, staysAlive }) {
    for (const _ of range(count)) await ask().then(() => gapMs && sleep(gapMs));
    if (flushes) await flush(staysAlive ? 0 : undefined);
    if (staysAlive) await new Promise(() => process.send("ready", () => setInterval(() => {}, 1_000)));
    return "ended";
  },
};

const job = process.argv[2];
process.send(await jobs[job](settings), () => (job === "turns" ? process.disconnect() : process.exit()));
