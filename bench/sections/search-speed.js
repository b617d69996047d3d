import MiniSearch from "minisearch";
import { LocalAgentLoop } from "../../dist/local.js";
import { longestBlock, olderLoop } from "../support/compare.js";
import { remember } from "../support/data-sets.js";
import { interleave, range, round, timed } from "../support/harness.js";
import { sentence } from "../support/prose.js";

const SIZES = [1_000, 10_000, 100_000];
const WORDINGS = 5;

export default async function searchSpeed({ against, memories: most = Number.POSITIVE_INFINITY }) {
  const Older = await olderLoop(against);
  const [plain, taught, older] = [new LocalAgentLoop(), new LocalAgentLoop(), Older && new Older()];
  const loops = { ours: plain, [`ours, ${WORDINGS} wordings`]: taught, ...(older && { older }) };
  const miniSearch = new MiniSearch({ fields: ["question", "correction"] });
  const queries = range(100).map(() => sentence(9));
  const table = {};

  for (const size of SIZES.filter((size) => size <= most)) {
    let question;
    while (miniSearch.documentCount < size) {
      question = sentence(10);
      const correction = sentence(15);
      miniSearch.add({ id: miniSearch.documentCount, question, correction });
      for (const loop of Object.values(loops)) {
        const { memory_id } = await remember(loop, question, correction);
        if (loop === taught)
          await loop.updateMemory(memory_id, { wordings: range(WORDINGS).map(() => sentence(10)) });
      }
    }

    const blocks = {};
    for (const [name, loop] of Object.entries(loops)) {
      const search = () => loop.search(queries[0]);
      blocks[name] = {
        "first search blocks ms": round(await longestBlock(search)),
        "replace blocks ms": round(
          await longestBlock(() => remember(loop, question, sentence(15)).then(search)),
        ),
      };
    }
    const measures = Object.entries({ ...loops, MiniSearch: miniSearch }).map(([name, index]) => [
      name,
      (turn) => timed(() => index.search(queries[turn])),
    ]);
    const medians = await interleave(queries.length, Object.fromEntries(measures));
    for (const [name, ms] of Object.entries(medians)) {
      table[`${size} memories, ${name}`] = {
        "search ms": round(ms),
        "× MiniSearch": round(ms / medians.MiniSearch),
        ...(older && { "× older": round(ms / medians.older) }),
        ...blocks[name],
      };
    }
  }
  console.table(table);
}
