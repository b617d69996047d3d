// A simulated reviewer works through further questions, and the set's own queries are scored after each step.
import { LocalAgentLoop } from "../../dist/local.js";
import { meanScores, NEEDS_DATA, readSets, rememberAll, scoreQueries } from "../support/data-sets.js";

const STEPS = {
  "before review": { perTopic: 0 },
  "5 attachments a memory": {
    perTopic: 5,
    isNeeded: (memoryId, results) => memoryId && !results.some(({ id }) => id === memoryId),
    review: (loop, turnId, memoryId) => loop.attach(turnId, memoryId),
  },
  "then 3 marks a topic": {
    perTopic: 3,
    isNeeded: (memoryId, results) => !memoryId && results.length > 0,
    review: (loop, turnId) => loop.markUnrelated(turnId),
  },
};

export default async function learning({ data }) {
  if (!data) return console.log(NEEDS_DATA);
  const table = {};
  const scores = Object.fromEntries(Object.keys(STEPS).map((step) => [step, []]));
  for (const { name, memories, queries, traffic } of readSets(data, "queries", "traffic")) {
    const loop = new LocalAgentLoop();
    const ids = await rememberAll(loop, memories);
    for (const [step, rules] of Object.entries(STEPS)) {
      const reviewed = await reviewTraffic(loop, ids, traffic, rules);
      const score = { ...(await scoreQueries(loop, ids, queries)), reviewed };
      table[`${name}, ${step}`] = meanScores([score]);
      scores[step].push(score);
    }
  }
  for (const [step, all] of Object.entries(scores))
    if (all.length > 0) table[`mean, ${step}`] = meanScores(all);
  console.table(table);
}

/** Resolves to the number of turns reviewed. */
async function reviewTraffic(loop, ids, traffic, { perTopic, isNeeded, review }) {
  const counts = new Map();
  let reviewed = 0;
  for (const { query, expected, topic } of traffic) {
    const count = counts.get(topic) ?? 0;
    if (count >= perTopic) continue;
    const results = await loop.search(query);
    if (!isNeeded(ids.get(expected), results)) continue;
    const { turn_id } = await loop.logTurn(query, "a", {
      metadata: { memory_ids: results.map(({ id }) => id) },
    });
    await review(loop, turn_id, ids.get(expected));
    counts.set(topic, count + 1);
    reviewed += 1;
  }
  return reviewed;
}
