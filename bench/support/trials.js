// What search is measured and fitted on: each labelled set as it is, after review, and made harder in several ways.
import { mean, meanScores, readSets, rememberAll } from "./data-sets.js";

const OTHER_LANGUAGE = /-[a-z]{2}(\.|$)/;
const MOVE =
  `We are moving offices next month. The new building is across the river. The movers come on a Friday.
  Everyone has to pack their own desk. The kitchen will be a lot bigger. Some of the chairs are staying behind.
  Our landlord has been very helpful. The plants travel in a separate van. Nobody has seen the new carpets yet.
  There will be a small party afterwards. The old keys go back to reception. It has been a busy few weeks.`.split(
    /(?<=\.)\s+/,
  );

const REVIEW = {
  "after attachments": {
    perTopic: 5,
    isNeeded: (memoryId, results) => memoryId && !results.some(({ id }) => id === memoryId),
    review: (loop, turnId, memoryId) => loop.attach(turnId, memoryId),
  },
  "after review": {
    perTopic: 3,
    isNeeded: (memoryId, results) => !memoryId && results.length > 0,
    review: (loop, turnId) => loop.markUnrelated(turnId),
  },
};

const every = (step, rows) => rows.filter((_, place) => place % step === 0);
const answerable = (queries) => queries.filter(({ expected }) => expected);

/** Each set as it is. A query's `expected` may be a list, of which all should come. */
export function plainTrials(folder) {
  const traffic = new Map(readSets(folder, "queries", "traffic").map((set) => [set.name, set.traffic]));
  return readSets(folder, "queries").flatMap((set) => {
    const group = OTHER_LANGUAGE.test(set.name) ? "other languages" : "before review";
    const memories = set.memories.map(({ wordings: _, ...memory }) => memory);
    const taught = set.memories[0].wordings ? [{ ...set, group: "with its own wordings" }] : [];
    return [{ ...set, group, memories, traffic: traffic.get(set.name) }, ...taught];
  });
}

/** Made from the English sets. */
export function harderTrials(folder) {
  const sets = plainTrials(folder).filter(({ group }) => group === "before review");
  return sets.flatMap(({ traffic, ...set }) => [
    ...[1, 1, 1, 3, 10].map((count, place) => withFew(set, place * 2, count)),
    ...(traffic ? [withTwoFacts(set, traffic), withTwoQuestions(set), inLongMessages(set)] : []),
  ]);
}

/** The questions of the memories that are left out count as near. */
function withFew({ name, memories, queries }, start, count) {
  const known = new Set(queries.map(({ expected }) => expected));
  const kept = memories.filter(({ id }) => known.has(id)).slice(start, start + count);
  const isOwn = ({ expected }) => kept.some(({ id }) => id === expected);
  const far = queries.filter(({ kind }) => kind === "far");
  const near = answerable(queries).flatMap((row) => (isOwn(row) ? [] : { query: row.query, kind: "near" }));
  const asked = [...queries.filter(isOwn), ...every(4, far), ...every(8, near)];
  return { name, group: "1 to 10 memories", memories: kept, queries: asked };
}

/** Every third memory gets a second one that answers the same questions. */
function withTwoFacts({ name, memories, queries }, traffic) {
  const seconds = every(3, memories).map(({ id }) => ({
    id: `${id} too`,
    question: traffic.find(({ expected }) => expected === id).query,
    correction: `REF-${id.slice(-3)}`,
  }));
  const asked = queries
    .filter(({ expected }) => seconds.some(({ id }) => id === `${expected} too`))
    .map(({ query, expected }) => ({ query, expected: [expected, `${expected} too`] }));
  return { name, group: "two facts that fit", memories: [...memories, ...seconds], queries: asked };
}

function withTwoQuestions({ name, memories, queries }) {
  const firsts = every(6, answerable(queries));
  const asked = firsts.map((first, place) => {
    const second = firsts[(place + (firsts.length >> 1)) % firsts.length];
    const query = `${first.query.replace(/[.?!]$/, "")}${place % 2 ? " and" : "?"} ${second.query}`;
    return { query, expected: [first.expected, second.expected] };
  });
  return { name, group: "two questions at once", memories, queries: asked };
}

function inLongMessages({ name, memories, queries }) {
  const asked = every(6, queries).map((row, place) => {
    const sentence = /[.?!]$/.test(row.query) ? row.query : `${row.query}${place % 2 ? "?" : "."}`;
    return { ...row, query: MOVE.toSpliced(place % (MOVE.length + 1), 0, sentence).join(" ") };
  });
  return { name, group: "in a long message", memories, queries: asked };
}

/**
 * Resolves to one row for each trial, and for each stage of its review. `search(loop, row, wanted, labels)`
 * may stand in for the loop's own, to watch it.
 */
export async function runTrials(trials, open, search = (loop, { query }) => loop.search(query)) {
  const rows = [];
  for (const { name, group, memories, queries, traffic } of trials) {
    const loop = open();
    const ids = await rememberAll(loop, memories);
    const score = async (stage) => {
      const labels = { name, group: stage };
      rows.push({
        ...labels,
        score: await scoreQueries(queries, ids, (...rest) => search(loop, ...rest, labels)),
      });
    };
    await score(group);
    for (const [stage, rules] of traffic ? Object.entries(REVIEW) : []) {
      await reviewTraffic(loop, ids, traffic, rules);
      await score(stage);
    }
    await loop.close();
  }
  return rows;
}

async function scoreQueries(queries, ids, search) {
  const seen = { first: [], found: [], far: [], near: [], wrong: [] };
  for (const row of queries) {
    const wanted = [row.expected ?? []].flat().map((id) => ids.get(id));
    const results = (await search(row, wanted)).map(({ id }) => id);
    if (wanted.length === 0) seen[row.kind].push(100 * (results.length > 0));
    else {
      seen.first.push(100 * wanted.includes(results[0]));
      seen.found.push(100 * wanted.every((id) => results.includes(id)));
      seen.wrong.push(results.filter((id) => !wanted.includes(id)).length);
    }
  }
  const { first, found, far, near, wrong } = seen;
  return { first: mean(first), found: mean(found), stray: mean(far), near: mean(near), wrong: mean(wrong) };
}

async function reviewTraffic(loop, ids, traffic, { perTopic, isNeeded, review }) {
  const counts = new Map();
  for (const { query, expected, topic } of traffic) {
    const count = counts.get(topic) ?? 0;
    if (count >= perTopic) continue;
    const results = await loop.search(query);
    if (!isNeeded(ids.get(expected), results)) continue;
    const metadata = { memory_ids: results.map(({ id }) => id) };
    const { turn_id } = await loop.logTurn(query, "a", { metadata });
    await review(loop, turn_id, ids.get(expected));
    counts.set(topic, count + 1);
  }
}

/** The mean score of the rows with each key. */
export function meansBy(rows, keyOf = ({ group }) => group) {
  const scores = new Map();
  for (const row of rows) scores.set(keyOf(row), [...(scores.get(keyOf(row)) ?? []), row.score]);
  return Object.fromEntries([...scores].map(([key, all]) => [key, meanScores(all)]));
}
