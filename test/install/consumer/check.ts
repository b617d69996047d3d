import { FakeListChatModel } from "@langchain/core/utils/testing";
import { MemoryInjector } from "agentloop-langchain";
import { checkCorrections } from "agentloop-langchain/check";
import { LocalAgentLoop } from "agentloop-langchain/local";

async function main(): Promise<void> {
  const loop = new LocalAgentLoop();
  const agent_response = "The limit is 10.";
  const correction = "The limit is 5.";
  await loop.annotate({ question: "What is the limit?", agent_response, correction, rating: "incorrect" });
  const chain = new MemoryInjector({ loop, queryField: "question" })
    .pipe(({ question }) => question)
    .pipe(new FakeListChatModel({ responses: [agent_response] }));
  const { results } = await checkCorrections({
    loop,
    run: (question, config) => chain.invoke({ question }, config),
  });
  // `ignored` shows that one entry saw what the other injected.
  console.log(results.map(({ outcome }) => outcome).join());
  await loop.close();
}

main();
