// How well the queue is grouped and ticked, and what a simulated reviewer makes of it.
import { NEEDS_DATA, readSets } from "../support/data-sets.js";
import { range, round } from "../support/harness.js";
import { idsOf, likenesses, serveQueue } from "../support/served-queue.js";

const TOP = 40;
const QUESTIONS_ASKED = 500;
const SCREENFULS = 3;
const MIN_PER_TOPIC = 2;

const percent = (items, holds) => round((100 * items.filter(holds).length) / (items.length || 1));

export default async function review({ data, embeddings }) {
  if (!data) return console.log(NEEDS_DATA);
  const [grouping, trusting, offering] = [{}, {}, {}];
  for (const { name, traffic, queries } of readSets(data, "traffic", "queries")) {
    for (const [likeness, module] of Object.entries(likenesses(embeddings))) {
      const queue = await serveTopics(traffic, module);
      const row = `${name}, by ${likeness}`;
      grouping[row] = await measureGroups(queue);
      const decided = await acceptEveryTick(queue);
      trusting[row] = await askAgain(queue, decided, queries);
      offering[row] = { ...(await measureFlags(queue, decided)), ...(await measureOffers(queue, decided)) };
      await queue.stop();
    }
  }
  for (const { name, traffic } of unfittedSets(data)) {
    for (const [likeness, module] of Object.entries(likenesses(embeddings))) {
      const queue = await serveTopics(traffic, module);
      grouping[`${name}, by ${likeness}`] = await measureGroups(queue);
      await queue.stop();
    }
  }
  console.log(`The top ${TOP} groups:`);
  console.table(grouping);
  console.log(
    `After ${TOP} decisions by a reviewer who accepts every tick, % with the right / a wrong fact first:`,
  );
  console.table(trusting);
  console.log("What the queue then says of the pending turns:");
  console.table(offering);
}

/** The queue's bounds were set on the sets that have traffic. Of the others, those with repeated topics make a queue too. */
function unfittedSets(data) {
  const fitted = readSets(data, "traffic").map(({ name }) => name);
  return readSets(data, "queries").flatMap(({ name, memories, queries }) => {
    const traffic = queries.flatMap(({ query, expected }) => (expected ? { query, topic: expected } : []));
    return fitted.includes(name) || traffic.length < MIN_PER_TOPIC * memories.length ? [] : { name, traffic };
  });
}

async function serveTopics(traffic, embeddings) {
  const served = await serveQueue(
    traffic.map(({ query }) => query),
    embeddings,
  );
  const turns = new Map(served.turnIds.map((id, place) => [id, traffic[place]]));
  return { ...served, turns, topicOf: (id) => turns.get(id).topic };
}

async function measureGroups({ settled, open, turns, topicOf }) {
  const others = [];
  for (const group of (await settled(TOP)).groups) {
    const [first, ...rest] = await open(group);
    others.push(
      ...rest.map(({ turn_id, isSame }) => ({ isSame, isOff: topicOf(turn_id) !== topicOf(first.turn_id) })),
    );
  }
  const ticked = others.filter(({ isSame }) => isSame);
  return {
    turns: turns.size,
    "covered %": round((100 * (TOP + others.length)) / turns.size),
    "on another topic %": percent(others, ({ isOff }) => isOff),
    ticked: ticked.length,
    "ticked, on another topic %": percent(ticked, ({ isOff }) => isOff),
  };
}

/** Reads only each group's first turn. It attaches to a suggested memory of that topic, or else writes a correction. */
async function acceptEveryTick({ settled, open, groups, topicOf }) {
  const [resolved, memories] = [new Set(), new Map()];
  for (const _ of range(TOP)) {
    const turns = await open((await settled()).groups[0]);
    const turn_ids = idsOf(turns.filter(({ isSame }) => isSame));
    const topic = topicOf(turn_ids[0]);
    const suggested = (await groups("/suggestions", { turn_ids })).memories.find(
      ({ fact }) => fact === topic,
    );
    const { memory_id } = await (suggested
      ? groups("/attach", { turn_ids, memory_id: suggested.id })
      : groups("/correct", { turn_ids, correction: topic, applies_to: turns[0].question }));
    memories.set(memory_id, topic);
    for (const id of turn_ids) resolved.add(id);
  }
  return { resolved, memories };
}

/** The set's queries were never in the queue. The pending turns are the hard ones, which no tick took. */
async function askAgain({ search, turns }, { resolved, memories }, queries) {
  const topics = new Map([...turns.values()].map(({ expected, topic }) => [expected, topic]));
  const fresh = queries.flatMap(({ query, expected }) =>
    expected ? { query, topic: topics.get(expected) } : [],
  );
  const pending = [...turns].flatMap(([id, turn]) => (resolved.has(id) ? [] : turn));
  const corrected = new Set(memories.values());
  const row = { topics: corrected.size };
  for (const [name, questions] of Object.entries({
    new: fresh,
    pending: pending.slice(0, QUESTIONS_ASKED),
  })) {
    const asked = [];
    for (const { query, topic } of questions)
      asked.push({ topic, first: (await search(query)).memories[0]?.fact });
    const rates = (some) =>
      `${percent(some, ({ first, topic }) => first === topic)} / ${percent(some, ({ first, topic }) => first && first !== topic)}`;
    row[`${name}, on a corrected topic`] = rates(asked.filter(({ topic }) => corrected.has(topic)));
    row[`${name}, on any`] = rates(asked);
  }
  return row;
}

/** A flag is right when the turn's first suggestion has its topic. */
async function measureFlags({ settled, groups, topicOf }) {
  await settled();
  const flagged = [];
  for (const id of (await groups("?covered=1&limit=1000")).groups.flatMap(({ ids }) => ids))
    flagged.push((await groups("/suggestions", { turn_ids: [id] })).memories[0]?.fact === topicOf(id));
  return { flagged: flagged.length, "rightly %": percent(flagged, Boolean) };
}

/** A reviewer who reads each offer ticks those that fit, for a few screenfuls a memory. */
async function measureOffers({ groups, topicOf }, { memories }) {
  const fits = [];
  for (const [memory_id, topic] of memories) {
    const [ticked, passed] = [[], []];
    for (const _ of range(SCREENFULS)) {
      for (const id of idsOf((await groups("/offers", { memory_id, ticked, passed })).turns))
        (topicOf(id) === topic ? ticked : passed).push(id);
    }
    fits.push(...ticked.map(() => true), ...passed.map(() => false));
  }
  return { offered: fits.length, "fitting %": percent(fits, Boolean) };
}
