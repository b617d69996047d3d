import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { FakeListChatModel } from "@langchain/core/utils/testing";
import { createAgent } from "langchain";
import { agentLoopMiddleware } from "../../dist/middleware.js";
import { NEEDS_DATA, readSets, rememberAll } from "../support/data-sets.js";
import { round } from "../support/harness.js";
import { cachedModel } from "../support/models.js";

/** With `--against`, the middleware also runs on an older checkout's search, as a stand-in for another loop. */
export default async function conversations({ data, against }) {
  if (!data) return console.log(NEEDS_DATA);
  const searches = {
    "": new URL("../../dist/local.js", import.meta.url),
    ", by meaning": new URL("../../dist/local.js", import.meta.url),
    ...(against && { ", older search": pathToFileURL(resolve(against, "dist/local.js")) }),
  };
  const table = {};
  for (const { name, memories, turns } of readSets(data, "turns")) {
    for (const [label, url] of Object.entries(searches)) {
      const loop = new (await import(url)).LocalAgentLoop(
        label.includes("meaning") ? { embeddings: cachedModel() } : {},
      );
      const names = new Map([...(await rememberAll(loop, memories))].map(([inSet, id]) => [id, inSet]));
      table[`${name}, last message alone${label}`] = await measure(startChat(loop, names, false), turns);
      table[`${name}, with follow-ups${label}`] = await measure(startChat(loop, names, true), turns);
    }
  }
  console.log("Shares in %, through an agent");
  console.table(table);
}

/** The function that it gives says one thing in a thread, and tells what the logged turn holds. An aside is not kept. */
function startChat(loop, names, followUps) {
  let logged;
  const listening = {
    search: (query, options) => loop.search(query, options),
    logTurn: async (_question, _answer, { metadata }) => {
      logged = metadata;
      return { status: "pending" };
    },
  };
  const model = new FakeListChatModel({ responses: ["An answer."] });
  const middleware = [agentLoopMiddleware({ loop: listening, followUps })];
  const agent = createAgent({ model, middleware });
  const threads = new Map();
  return async (content, thread, { isAside = false } = {}) => {
    const { messages } = await agent.invoke({
      messages: [...(threads.get(thread) ?? []), { role: "user", content }],
    });
    if (!isAside) threads.set(thread, messages);
    return { memories: logged.memory_ids.map((id) => names.get(id)), hasContext: "follows" in logged };
  };
}

async function measure(say, turns) {
  const owners = new Map(turns.map(({ expected, conversation }) => [expected, conversation]));
  const hits = {
    found: [],
    foreign: [],
    "found after a change": [],
    "follow-ups with context": [],
    "others with context": [],
  };
  for (const { conversation, query, expected, follow_up } of turns) {
    const { memories, hasContext } = await say(query, conversation);
    hits[follow_up ? "follow-ups with context" : "others with context"].push(hasContext);
    if (follow_up) hits.foreign.push(memories.some((name) => owners.get(name) !== conversation));
    if (follow_up && expected) hits.found.push(memories.includes(expected));
  }

  // Each stand-alone question is asked at the end of the next conversation.
  const order = [...new Set(turns.map(({ conversation }) => conversation))];
  for (const { conversation, query, expected } of turns.filter((turn) => turn.expected && !turn.follow_up)) {
    const other = order[(order.indexOf(conversation) + 1) % order.length];
    const { memories } = await say(query, other, { isAside: true });
    hits["found after a change"].push(memories.includes(expected));
  }
  const share = (list) => round((100 * list.filter(Boolean).length) / list.length);
  return Object.fromEntries(Object.entries(hits).map(([name, list]) => [name, share(list)]));
}
