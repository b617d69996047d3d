import { LocalAgentLoop } from "../../dist/local.js";
import { meanScores, NEEDS_DATA, readSets, rememberAll, scoreQueries } from "../support/data-sets.js";

export default async function searchQuality({ data }) {
  if (!data) return console.log(NEEDS_DATA);
  const table = {};
  const complete = [];
  for (const { name, memories, queries } of readSets(data, "queries")) {
    const loop = new LocalAgentLoop();
    const score = await scoreQueries(loop, await rememberAll(loop, memories), queries);
    table[name] = meanScores([score]);
    if (!Number.isNaN(score.stray)) complete.push(score);
  }
  if (complete.length > 0) table["mean of the sets with far queries"] = meanScores(complete);
  console.table(table);
}
