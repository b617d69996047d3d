// How long a page of the queue takes with 10,000 pending turns, and a search beside it.
import { setTimeout as sleep } from "node:timers/promises";
import { slowestDuring } from "../server/running.js";
import { readSets } from "../support/data-sets.js";
import { median, range, round, timed } from "../support/harness.js";
import { sentence } from "../support/prose.js";
import { idsOf, likenesses, serveQueue } from "../support/served-queue.js";

const TURNS = 10_000;
const DECISIONS = 20;
const POLL_MS = 500;

export default async function queueSpeed({ data, embeddings }) {
  // Real questions come first, since they form groups, which made-up ones hardly do.
  const real = data
    ? readSets(data, "traffic").flatMap(({ traffic }) => traffic.map(({ query }) => query))
    : [];
  const questions = range(TURNS).map((place) => real[place] ?? `${sentence(10)}?`);
  const rows = {};
  for (const [likeness, module] of Object.entries(likenesses(embeddings))) {
    const queue = await serveQueue(questions, module);
    await queue.remember("What is the fee?", "Five euros.");
    for (const _ of range(50)) await queue.search();
    const ms = { pages: [] };
    let count = 0;
    const search = await slowestDuring(work(queue, ms), () => queue.search(questions[count++ % TURNS]));
    await queue.stop();
    rows[`by ${likeness}`] = {
      "first page, ms": round(ms.first),
      "all grouped after, ms": round(ms.settled),
      "later pages, median ms": round(median(ms.pages)),
      "slowest of those, ms": round(Math.max(...ms.pages)),
      "slowest search, ms": round(search),
    };
  }
  console.table(rows);
}

/** Opens the page on a server that has just started, and corrects from the top. */
async function work({ groups, open }, ms) {
  const start = performance.now();
  let page;
  const load = async () => {
    page = await groups("");
  };
  ms.first = await timed(load);
  while (!page.isSettled) {
    await sleep(POLL_MS);
    ms.pages.push(await timed(load));
  }
  ms.settled = performance.now() - start;
  for (const number of range(DECISIONS)) {
    const turn_ids = idsOf(await open(page.groups[0]));
    await groups("/suggestions", { turn_ids });
    const { memory_id } = await groups("/correct", { turn_ids, correction: `Fact ${number}.` });
    await groups("/offers", { memory_id });
    ms.pages.push(await timed(load));
  }
}
