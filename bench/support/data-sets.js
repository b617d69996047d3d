// Labelled questions from the folder given with --data. docs/performance.md describes its files.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { round } from "./harness.js";

export const NEEDS_DATA = "Left out: it needs --data FOLDER. See docs/performance.md.";
const MEMORIES = ".memories.jsonl";

/** The sets that have memories and a file of each of the other kinds, with the rows of those files. */
export function readSets(folder, ...kinds) {
  const pathOf = (name, kind) => join(folder, `${name}.${kind}.jsonl`);
  const read = (path) =>
    readFileSync(path, "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  return readdirSync(folder)
    .filter((file) => file.endsWith(MEMORIES))
    .map((file) => file.slice(0, -MEMORIES.length))
    .filter((name) => kinds.every((kind) => existsSync(pathOf(name, kind))))
    .map((name) => ({
      name,
      ...Object.fromEntries(["memories", ...kinds].map((kind) => [kind, read(pathOf(name, kind))])),
    }));
}

export const remember = (loop, question, correction) =>
  loop.annotate({ question, correction, agent_response: "a", rating: "incorrect" });

/** Resolves to the loop's id for each id in the set. */
export async function rememberAll(loop, memories) {
  const ids = new Map();
  for (const { id, question, correction } of memories)
    ids.set(id, (await remember(loop, question, correction)).memory_id);
  return ids;
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export async function scoreQueries(loop, ids, queries) {
  const seen = { found: [], far: [], near: [], wrong: [] };
  for (const { query, expected, kind } of queries) {
    const results = await loop.search(query);
    if (expected) {
      const others = results.filter(({ id }) => id !== ids.get(expected)).length;
      seen.found.push(others < results.length ? 100 : 0);
      seen.wrong.push(others);
    } else seen[kind].push(results.length > 0 ? 100 : 0);
  }
  return {
    found: mean(seen.found),
    stray: mean(seen.far),
    "wrong facts": mean(seen.wrong),
    near: mean(seen.near),
  };
}

/** One row of a table: the mean of each figure over these scores. */
export const meanScores = (scores) =>
  Object.fromEntries(
    Object.keys(scores[0]).map((key) => [key, round(mean(scores.map((score) => score[key])))]),
  );
