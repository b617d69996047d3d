// How well the queue is grouped, and how much work a reviewer who knows each question's topic needs to clear it.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { LocalAgentLoop } from "../../dist/local.js";
import { newFile, startServer } from "../server/running.js";
import { NEEDS_DATA } from "../support/data-sets.js";
import { round } from "../support/harness.js";

const SUFFIX = ".traffic.jsonl";
const CLEARED_SHARE = 0.9;

export default async function review({ data }) {
  if (!data) return console.log(NEEDS_DATA);
  const [grouping, reviewing] = [{}, {}];
  for (const file of readdirSync(data).filter((name) => name.endsWith(SUFFIX))) {
    const lines = readFileSync(join(data, file), "utf8").trim().split("\n");
    const set = file.slice(0, -SUFFIX.length);
    await withQueue(lines.map(JSON.parse), async (queue) => {
      grouping[set] = await measureGroups(queue);
      reviewing[set] = await simulateReviewer(queue);
    });
  }
  console.table(grouping);
  console.log(`A reviewer clears ${100 * CLEARED_SHARE}% of the turns:`);
  console.table(reviewing);
}

/** Logs the traffic, and serves it. `topics` has, by turn id, the topic of each asking that merged into that turn. */
async function withQueue(traffic, work) {
  const database = newFile("loop.db");
  const loop = new LocalAgentLoop({ database });
  const topics = new Map();
  for (const { query, topic } of traffic) {
    const { turn_id } = await loop.logTurn(query, "A wrong answer.");
    topics.set(turn_id, [...(topics.get(turn_id) ?? []), topic]);
  }
  await loop.close();

  const server = await startServer(fileURLToPath(new URL("../..", import.meta.url)), database);
  await work({
    call: (path, body) => server.call(`/review/groups${path}`, body),
    topics,
    turns: traffic.length,
  });
  await server.stop();
}

/** Purity is the share of turns that have their group's most common topic. */
async function measureGroups({ call, topics, turns }) {
  const { groups } = await call(`?limit=${turns}`);
  let pure = 0;
  for (const { ids } of groups) {
    const all = ids.flatMap((id) => topics.get(id));
    pure += Math.max(...all.map((topic) => all.filter((other) => other === topic).length));
  }
  return {
    turns,
    groups: groups.length,
    "groups per turn": round(groups.length / turns),
    "purity %": round((100 * pure) / turns),
  };
}

/**
 * Works from the top, on what the page shows. It attaches a group to a suggested memory of its topic, or else
 * writes a correction, even if one exists that was not suggested.
 */
async function simulateReviewer({ call, topics, turns }) {
  const tally = { corrections: 0, attachments: 0, ticks: 0, unticks: 0, "lines read": 0 };
  const topicOf = ({ turn_id }) => topics.get(turn_id)[0];
  let cleared = 0;
  async function save(verdict, chosen, body) {
    const turn_ids = chosen.map(({ turn_id }) => turn_id);
    tally[verdict === "correct" ? "corrections" : "attachments"] += 1;
    cleared += turn_ids.flatMap((id) => topics.get(id)).length;
    return call(`/${verdict}`, { turn_ids, ...body });
  }

  while (cleared < CLEARED_SHARE * turns) {
    const { groups } = await call("?limit=1");
    const group = (await call("/open", { groups: [groups[0].ids] })).turns;
    const topic = topicOf(group[0]);
    const fits = (turn) => topicOf(turn) === topic;
    const chosen = group.filter(fits);
    tally.unticks += group.length - chosen.length;
    tally["lines read"] += group.length;
    const { memories } = await call("/suggestions", { turn_ids: groups[0].ids });
    const suggested = memories.find(({ fact }) => fact === topic);
    if (suggested) {
      await save("attach", chosen, { memory_id: suggested.id });
      continue;
    }
    const { memory_id } = await save("correct", chosen, { correction: topic, applies_to: group[0].question });
    const { ticked, read } = await tickOffers(call, memory_id, fits);
    tally.ticks += ticked.length;
    tally["lines read"] += read;
    if (ticked.length > 0) await save("attach", ticked, { memory_id });
  }
  const decisions = tally.corrections + tally.attachments;
  return { cleared, decisions, "decisions per turn": round(decisions / turns), ...tally };
}

/** Reads down the offers, which are ranked again after each tick, and stops at a screenful of which none fits. */
async function tickOffers(call, memory_id, fits) {
  const [ticked, passed] = [[], []];
  const idsOf = (turns) => turns.map(({ turn_id }) => turn_id);
  while (true) {
    const { turns } = await call("/offers", { memory_id, ticked: idsOf(ticked), passed: idsOf(passed) });
    const place = turns.findIndex(fits);
    if (place === -1) return { ticked, read: ticked.length + passed.length + turns.length };
    passed.push(...turns.slice(0, place));
    ticked.push(turns[place]);
  }
}
