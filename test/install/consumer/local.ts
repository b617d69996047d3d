import { FakeListChatModel } from "@langchain/core/utils/testing";
import { LocalAgentLoop } from "agentloop-langchain/local";
import { askHeadline } from "./headline.js";

async function main(): Promise<void> {
  const loop = new LocalAgentLoop({ database: process.env.DATABASE });
  await askHeadline(new FakeListChatModel({ responses: ["Ten."] }), { loop });
  for (const { turn_id } of await loop.pendingTurns())
    await loop.correct(turn_id, { correction: "It is 5." });
  console.log((await loop.search("the limit"))[0]?.fact);
  await loop.close();
}

main();
