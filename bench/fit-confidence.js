// node bench/fit-confidence.js FOLDER [MODEL]
// Fits the weights in src/local/search/confidence.ts on labelled questions, and shows what leaving a set out costs.
import { loopFromSource } from "./support/from-source.js";
import { cachedModel, patientLoop } from "./support/models.js";
import { harderTrials, meansBy, plainTrials, runTrials } from "./support/trials.js";

/** How much each kind of query counts, in each kind of trial. These set the balance between misses and wrong facts. */
const COUNTS_FOR = {
  "before review": { answerable: 1.5, far: 0.6, near: 0.85 },
  "with its own wordings": { answerable: 0.7, near: 0.4 },
  "after attachments": { answerable: 0.7, far: 1.1, near: 0.4 },
  "after review": { answerable: 6, far: 9, near: 1.5 },
  "two facts that fit": { answerable: 0.3 },
};
/** A few queries do not count as much as many. */
const MIN_QUERIES = 60;
const RIDGE = 1e-5;
/** A memory further back is seldom chosen, and would only bend the line. */
const CONTENDERS = 4;

const [folder, model] = process.argv.slice(2);
if (!folder) throw new Error("Name the folder of labelled questions. See docs/performance.md.");

const tap = {};
globalThis.tap = tap;
const Loop = await loopFromSource((path, text) => {
  if (path.endsWith("search/confidence.ts")) return `${text}\ntap.weights = WEIGHTS;`;
  if (!path.endsWith("search/weigh.ts")) return text;
  return `${text.replace("export function weigh(", "function weighed(")}
    export function weigh(part, ...rest) {
      const all = weighed(part, ...rest);
      if (part.isWhole) tap.weighed = all;
      return all;
    }`;
});
const names = Object.keys(tap.weights);
const embeddings = cachedModel(model);
const open = () => patientLoop(Loop, { embeddings });
const trials = [...plainTrials(folder), ...harderTrials(folder)].filter(({ group }) => group in COUNTS_FOR);

/** Review is simulated with the weights in use, so run this again after a large change to them. */
async function collect() {
  const rows = [];
  const counts = new Map();
  await runTrials(trials, open, async (loop, { query, kind = "answerable" }, wanted, { name, group }) => {
    tap.weighed = [];
    const results = await loop.search(query);
    const cell = [name, group, kind].join();
    counts.set(cell, (counts.get(cell) ?? 0) + 1);
    for (const { entry, evidence } of tap.weighed.slice(0, CONTENDERS)) {
      const values = names.map((feature) => evidence[feature] ?? 1);
      const weight = COUNTS_FOR[group][kind];
      rows.push({ name, cell, values, weight, isRight: wanted.includes(entry.memory.id) });
    }
    return results;
  });
  return rows.map((row) => ({ ...row, weight: row.weight / Math.max(MIN_QUERIES, counts.get(row.cell)) }));
}

/** Logistic regression, by Newton's method. */
function fit(rows) {
  const total = rows.reduce((sum, { weight }) => sum + weight, 0);
  let weights = names.map(() => 0);
  for (let step = 0; step < 10; step++) {
    const system = weights.map((weight, i) => [...names.map((_, j) => RIDGE * (i === j)), RIDGE * weight]);
    for (const { values, weight, isRight } of rows) {
      const chance = 1 / (1 + Math.exp(-values.reduce((sum, value, i) => sum + value * weights[i], 0)));
      for (let i = 0; i < values.length; i++) {
        const share = (values[i] * weight) / total;
        for (let j = 0; j < values.length; j++) system[i][j] += share * chance * (1 - chance) * values[j];
        system[i][values.length] += share * (chance - isRight);
      }
    }
    const change = solve(system);
    weights = weights.map((weight, i) => weight - change[i]);
  }
  return Object.fromEntries(names.map((name, i) => [name, Number(weights[i].toFixed(2))]));
}

/** Each row is an equation, with its right side last. */
function solve(system) {
  for (const [i, pivot] of system.entries()) {
    for (const row of system.filter((other) => other !== pivot)) {
      const factor = row[i] / pivot[i];
      for (const [j, value] of pivot.entries()) row[j] -= factor * value;
    }
  }
  return system.map((row, i) => row.at(-1) / row[i]);
}

const rows = await collect();
const weights = fit(rows);
console.log("Fitted on all sets:", weights);
Object.assign(tap.weights, weights);
console.table(meansBy(await runTrials(trials, open)));

const unseen = [];
for (const left of new Set(trials.map(({ name }) => name))) {
  Object.assign(tap.weights, fit(rows.filter(({ name }) => name !== left)));
  const own = trials.filter(({ name }) => name === left);
  unseen.push(...(await runTrials(own, open)));
}
console.log("Each set, with the weights fitted on the others:");
console.table(meansBy(unseen));
