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
  for (const { id, question, correction, wordings } of memories) {
    ids.set(id, (await remember(loop, question, correction)).memory_id);
    if (wordings) await loop.updateMemory(ids.get(id), { wordings });
  }
  return ids;
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** One row of a table: the mean of each figure over the scores that have it. */
export const meanScores = (scores) =>
  Object.fromEntries(
    Object.keys(scores[0]).flatMap((key) => {
      const values = scores.map((score) => score[key]).filter((value) => !Number.isNaN(value));
      return values.length > 0 ? [[key, round(mean(values))]] : [];
    }),
  );
