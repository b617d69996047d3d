import { readFileSync } from "node:fs";
import MiniSearch from "minisearch";
import { LocalAgentLoop } from "../../dist/local.js";
import { interleave, range, round, timed } from "../support/harness.js";

// Words drawn from real prose, so that common words are as common as they are in questions.
const prose = readFileSync(
  new URL("../../node_modules/typescript/lib/lib.dom.d.ts", import.meta.url),
  "utf8",
);
const WORDS = prose
  .match(/^ +\* [A-Z].*/gm)
  .join(" ")
  .match(/\b[a-z]+\b/g);

let seed = 1;
function sentence(length) {
  const next = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return WORDS[seed % WORDS.length];
  };
  return range(length).map(next).join(" ");
}

export default async function searchSpeed() {
  const loop = new LocalAgentLoop();
  const miniSearch = new MiniSearch({ fields: ["question", "correction"] });
  const add = (question, correction) =>
    loop.annotate({ question, correction, agent_response: "a", rating: "incorrect" });
  const queries = range(100).map(() => sentence(9));
  const rows = [];
  for (const size of [10_000, 100_000]) {
    while (miniSearch.documentCount < size) {
      const memory = { id: miniSearch.documentCount, question: sentence(10), correction: sentence(15) };
      miniSearch.add(memory);
      await add(memory.question, memory.correction);
    }
    const medians = await interleave(queries.length, {
      ours: (turn) => timed(() => loop.search(queries[turn])),
      miniSearch: (turn) => timed(() => miniSearch.search(queries[turn])),
      addThenSearch: (turn) =>
        timed(() => add(sentence(10), sentence(15)).then(() => loop.search(queries[turn]))),
    });
    rows.push({ size, ...medians });
  }
  console.table(
    rows.map(({ size, ours, miniSearch, addThenSearch }) => ({
      memories: size,
      "ours ms": round(ours),
      "MiniSearch ms": round(miniSearch),
      "× MiniSearch": round(ours / miniSearch),
      "× 10,000": round(ours / rows[0].ours),
      "add one, then search ms": round(addThenSearch),
    })),
  );
}
