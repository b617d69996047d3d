// The embedder answers at once with random vectors, so only our own work is timed.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { LocalAgentLoop } from "../../dist/local.js";
import { longestBlock, olderLoop } from "../support/compare.js";
import { remember } from "../support/data-sets.js";
import { interleave, range, round, timed } from "../support/harness.js";

const DIMENSIONS = 1_536;
const SCANNED = 10_000;
const LOADED = 20_000;

function vectorOf(text) {
  let seed = crc32(text) % 2_147_483_646;
  const vector = new Array(DIMENSIONS);
  for (let index = 0; index < DIMENSIONS; index++) {
    seed = ((seed + 1) * 48_271) % 2_147_483_647;
    vector[index] = seed / 2_147_483_647 - 0.5;
  }
  return vector;
}

const embeddings = {
  embedQuery: async (text) => vectorOf(text),
  embedDocuments: async (texts) => texts.map(vectorOf),
};

/** A loop, and a function that resolves once its searches are semantic for every memory. */
function open(Loop, database) {
  let reports = 0;
  const loop = new Loop({ database, embeddings, onError: () => reports++ });
  async function ready() {
    do {
      reports = 0;
      await loop.search("anything");
      await new Promise((next) => setTimeout(next, 20));
    } while (reports > 0);
  }
  return { loop, ready };
}

async function fill({ loop, ready }, from, to) {
  for (const number of range(to).slice(from)) await remember(loop, `Question ${number}`, `Fact ${number}`);
  await ready();
}

export default async function semanticScan({ against }) {
  const Older = await olderLoop(against);
  const folder = mkdtempSync(join(tmpdir(), "agentloop-bench-"));
  const builds = Object.entries({ ours: LocalAgentLoop, ...(Older && { older: Older }) }).map(
    ([name, Loop]) => {
      const database = join(folder, `${name}.db`);
      return { name, Loop, database, ...open(Loop, database) };
    },
  );
  for (const build of builds) await fill(build, 0, SCANNED);
  const measures = builds.map(({ name, loop }) => [
    name,
    (turn) => timed(() => loop.search(`Query ${turn}`)),
  ]);
  const medians = await interleave(60, Object.fromEntries(measures));

  const table = {};
  for (const build of builds) {
    await fill(build, SCANNED, LOADED);
    await build.loop.close();
    const restarted = open(build.Loop, build.database);
    const block = await longestBlock(restarted.ready);
    await restarted.loop.close();
    table[build.name] = {
      [`search of ${SCANNED} × ${DIMENSIONS}, ms`]: round(medians[build.name]),
      ...(Older && { "× older": round(medians[build.name] / medians.older) }),
      [`restart with ${LOADED} blocks ms`]: round(block),
    };
  }
  rmSync(folder, { recursive: true });
  console.table(table);
}
