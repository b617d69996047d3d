// Search with the real model, beside that model alone and LangChain's own store in memory.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MemoryVectorStore } from "@langchain/classic/vectorstores/memory";
import { LocalEmbeddings } from "../../dist/embeddings.js";
import { LocalAgentLoop } from "../../dist/local.js";
import { olderLoop } from "../support/compare.js";
import { remember } from "../support/data-sets.js";
import { interleave, median, range, round, timed } from "../support/harness.js";
import { sentence } from "../support/prose.js";

const SIZES = [1_000, 10_000, 100_000];
/** Beyond this many, a memory borrows two earlier vectors, as the model would need a quarter of an hour. */
const EMBEDDED = 10_000;
const QUERIES = 200;

const megabytes = () => Math.round(process.memoryUsage().rss / 1e6);

/** A loop, and a function that searches until no memory lacks its vector, and gives each search's time. */
function open(Loop, options) {
  let reports = 0;
  const loop = new Loop({ ...options, onError: () => reports++ });
  async function untilReady() {
    const times = [];
    do {
      reports = 0;
      times.push(await timed(() => loop.search(sentence(9))));
      await new Promise((next) => setTimeout(next, 50));
    } while (reports > 0);
    return times;
  }
  return { loop, untilReady };
}

/** The model, which remembers the documents' vectors so that each variant need not wait for them again. */
function sharing(model) {
  const known = new Map();
  const shared = { model: model.model, whyNotReady: undefined, embedQuery: (text) => model.embedQuery(text) };
  let pool;
  const borrowed = () => {
    const [first, second] = range(2).map(() => pool[Math.floor(Math.random() * pool.length)]);
    return first.map((value, index) => value + second[index]);
  };
  shared.embedDocuments = async (texts) => {
    const missing = texts.filter((text) => !known.has(text));
    if (pool) return texts.map((text) => known.get(text) ?? borrowed());
    const made = await model.embedDocuments(missing);
    for (const [place, text] of missing.entries()) known.set(text, Float32Array.from(made[place]));
    return texts.map((text) => known.get(text));
  };
  return { shared, borrow: () => (pool ??= [...known.values()]) };
}

export default async function meaningSpeed({ against, memories: most = Number.POSITIVE_INFINITY }) {
  const folder = mkdtempSync(join(tmpdir(), "agentloop-bench-"));
  const [database, model, before] = [join(folder, "loop.db"), new LocalEmbeddings(), megabytes()];
  const start = await timed(() => model.embedQuery("Start."));
  console.log(`The model starts in ${round(start)} ms, and takes ${megabytes() - before} MB.`);

  const { shared: embeddings, borrow } = sharing(model);
  const Older = await olderLoop(against);
  const [ours, older] = [open(LocalAgentLoop, { embeddings }), Older && open(Older, { embeddings })];
  const store = new MemoryVectorStore(embeddings);
  const queries = range(QUERIES).map(() => sentence(9));
  const [all, table] = [[], {}];
  for (const size of SIZES.filter((size) => size <= most)) {
    if (size > EMBEDDED) borrow();
    const added = range(size - all.length).map(() => [sentence(10), sentence(15)]);
    for (const memory of added) all.push(memory);
    for (const memory of added) await remember(ours.loop, ...memory);
    const [, ...meanwhile] = await ours.untilReady();
    const hasPeers = size <= EMBEDDED;
    if (hasPeers) {
      await store.addDocuments(added.map((memory) => ({ pageContent: memory.join("\n"), metadata: {} })));
      for (const memory of older ? added : []) await remember(older.loop, ...memory);
      await older?.untilReady();
    }

    const measures = {
      bare: (turn) => timed(() => model.embedQuery(queries[turn % QUERIES])),
      ours: (turn) => timed(() => ours.loop.search(queries[turn % QUERIES])),
    };
    // A first pass lets the compiler warm up. The peers have their own pass, since their garbage slows what follows.
    await interleave(QUERIES * 3, measures);
    const { bare, ours: own } = await interleave(QUERIES, measures);
    const peers = await interleave(hasPeers ? 40 : 1, {
      bare: measures.bare,
      store: (turn) => timed(() => store.similaritySearch(queries[turn], 3)),
      older: (turn) => timed(() => older?.loop.search(queries[turn])),
    });
    table[size] = {
      "bare ms": round(bare),
      "search ms": round(own),
      "× bare": round(own / bare),
      ...(hasPeers && { "MemoryVectorStore × bare": round(peers.store / peers.bare) }),
      ...(hasPeers && older && { "older × bare": round(peers.older / peers.bare) }),
      ...(meanwhile.length > 0 && {
        "while embedding, ms": round(median(meanwhile)),
        "slowest ms": round(Math.max(...meanwhile)),
      }),
      "process MB": megabytes(),
    };
  }
  console.table(table);
  await ours.loop.close();

  const kept = all.slice(0, EMBEDDED);
  const filled = open(LocalAgentLoop, { database, embeddings });
  for (const memory of kept) await remember(filled.loop, ...memory);
  await filled.untilReady();
  await filled.loop.close();
  const restarted = open(LocalAgentLoop, { database, embeddings });
  console.log(
    `A restart loads ${kept.length} memories and their vectors in ${round(await timed(restarted.untilReady))} ms.`,
  );
  await restarted.loop.close();
  rmSync(folder, { recursive: true });
}
