import { FakeListChatModel } from "@langchain/core/utils/testing";
import { MessagesAnnotation, StateGraph } from "@langchain/langgraph";
import {
  AgentLoopCallbackHandler,
  AgentLoopRetriever,
  injectMemories,
  memorySearchTool,
} from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent } from "langchain";
import { describe, expect, test, vi } from "vitest";
import { watchCall } from "../../src/langchain/watch.js";
import { ask, headline, perCall } from "../support/chains.js";
import { collectErrors, recordingLoop } from "../support/helpers.js";
import { startProvider } from "../support/provider.js";

const question = "What is the limit?";
const model = new FakeListChatModel({ responses: ["Five."] });

const applications = {
  chain: (loop, config) => headline(loop, model).invoke({ question }, config),
  agent: (loop, config) =>
    createAgent({ model, middleware: [agentLoopMiddleware({ loop })] }).invoke(ask(question), config),
  graph: (loop, config) =>
    new StateGraph(MessagesAnnotation)
      .addNode("answer", async (state) => {
        const { agentloop_memories } = await injectMemories(state, { loop, queryField: "messages" });
        return { messages: [await model.invoke([["system", agentloop_memories], ...state.messages])] };
      })
      .addEdge("__start__", "answer")
      .compile()
      .withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })], ...perCall({ user_id: "bound" }) })
      .invoke(ask(question), config),
  retriever: (loop, config) => new AgentLoopRetriever({ loop }).invoke(question, config),
  tool: async (loop, config) => {
    const provider = await startProvider("openai", [
      { tool: "search_memories", args: { query: "limit" } },
      "5",
    ]);
    const middleware = [agentLoopMiddleware({ loop, search: false })];
    const agent = createAgent({ model: provider.model, tools: [memorySearchTool({ loop })], middleware });
    return agent.invoke(ask(question), config);
  },
};

describe.each(Object.entries(applications))("a watched %s", (_, run) => {
  test.each([
    ["as it is", {}],
    ["with its own metadata", perCall({ skip: false, search_user_id: "someone" })],
    ["with its own tags", { tags: ["mine"] }],
  ])("given the config %s shows its facts, searches as the user and logs nothing", async (_, own) => {
    const loop = recordingLoop(["It is 5."]);
    const { config, sighting } = watchCall({ searchUserId: "ana" });
    await run(loop, { ...config, ...own });
    expect(sighting).toMatchObject({ seen: true, searched: true, injected: [{ id: "m0" }] });
    expect([loop.searches, loop.turns]).toMatchObject([[{ user_id: "ana" }], []]);
  });
});

test("a watch tells a dropped config from a search that is off", async () => {
  const [dropped, off] = [watchCall(), watchCall()];
  await applications.chain(recordingLoop(), {});
  await applications.chain(recordingLoop(), { ...off.config, ...perCall({ search: false }) });
  expect([dropped.sighting, off.sighting]).toMatchObject([{ seen: false }, { seen: true, searched: false }]);
});

test("what minScore or the budget leaves out was not injected", async () => {
  const loop = recordingLoop(["Best.", { id: "weak", fact: "Weak.", score: 0.1 }, "Too long to fit."]);
  const { config, sighting } = watchCall();
  await injectMemories(
    { question },
    { loop, minScore: 0.5, maxCharacters: 12, onError: collectErrors().onError },
    config,
  );
  expect(sighting.injected).toMatchObject([{ fact: "Best." }]);
});

test("a call that outlives its watch still logs nothing", async () => {
  const loop = recordingLoop(["It is 5."]);
  const { config, sighting, stop } = watchCall();
  stop();
  await applications.chain(loop, config);
  expect([loop.turns, sighting.injected]).toEqual([[], []]);
});

test("a watch from another copy of the package works", async () => {
  vi.resetModules();
  const copy = await import("../../src/langchain/watch.js");
  const { config, sighting } = copy.watchCall();
  await applications.chain(recordingLoop(["It is 5."]), config);
  expect(copy.watchCall).not.toBe(watchCall);
  expect(sighting.injected).toHaveLength(1);
});
