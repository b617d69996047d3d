import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { LocalAgentLoop } from "../../dist/local.js";
import { round } from "../support/harness.js";

const SUFFIX = ".memories.jsonl";

export default async function searchQuality({ data }) {
  if (!data) return console.log("Left out: it needs --data FOLDER. See docs/performance.md.");
  const read = (name) =>
    readFileSync(join(data, name), "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  const table = {};
  for (const file of readdirSync(data).filter((name) => name.endsWith(SUFFIX))) {
    const set = file.slice(0, -SUFFIX.length);
    table[set] = await measure(read(file), read(`${set}.queries.jsonl`));
  }
  const complete = Object.values(table).filter(({ stray }) => !Number.isNaN(stray));
  const mean = (key) => round(complete.reduce((sum, row) => sum + row[key], 0) / complete.length);
  console.table({
    ...table,
    "mean of the sets with far queries": { found: mean("found"), stray: mean("stray"), near: mean("near") },
  });
}

async function measure(memories, queries) {
  const loop = new LocalAgentLoop();
  const ids = new Map();
  for (const { id, question, correction } of memories) {
    ids.set(
      id,
      (await loop.annotate({ question, correction, agent_response: "a", rating: "incorrect" })).memory_id,
    );
  }
  const hits = { found: [], far: [], near: [] };
  for (const { query, expected, kind } of queries) {
    const results = await loop.search(query);
    hits[expected ? "found" : kind].push(results.some(({ id }) => !expected || id === ids.get(expected)));
  }
  const share = (list) => round((100 * list.filter(Boolean).length) / list.length);
  return { found: share(hits.found), stray: share(hits.far), near: share(hits.near) };
}
