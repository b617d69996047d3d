import { Command, MemorySaver } from "@langchain/langgraph";
import { createSupervisor } from "@langchain/langgraph-supervisor";
import { AgentLoopCallbackHandler } from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createDeepAgent } from "deepagents";
import { createAgent } from "langchain";
import { describe, expect, test } from "vitest";
import { ask, perCall } from "../support/chains.js";
import { drain, recordingLoop } from "../support/helpers.js";
import { startChat } from "./start.js";

const question = "Where is my order?";
const FACT = "Orders ship on Fridays.";
const call = { configurable: { thread_id: "t" }, ...perCall({ user_id: "ana", search_user_id: "ana" }) };
const WAYS = {
  invoked: (agent, input, config) => agent.invoke(input, config),
  streamed: (agent, input, config) => drain(agent.stream(input, { ...config, streamMode: "messages" })),
};
const CASES = ["openai", "anthropic"].flatMap((provider) => Object.keys(WAYS).map((way) => [provider, way]));

describe.each(CASES)("with %s, %s,", (provider, way) => {
  const delegate = { tool: "task", args: { subagent_type: "orders", description: "Look up the order." } };
  const SUB_AGENTS = {
    "a fork": () => ({ mode: "fork" }),
    "a sub-agent with the middleware": (loop) => ({
      systemPrompt: "Find orders.",
      middleware: [agentLoopMiddleware({ loop })],
    }),
  };

  describe.each(Object.entries<any>(SUB_AGENTS))("a deep agent and %s", (_, subAgent) => {
    const create = (model, loop, rest) =>
      createDeepAgent({
        model,
        subagents: [{ name: "orders", description: "Finds orders.", ...subAgent(loop) }],
        middleware: [agentLoopMiddleware({ loop })],
        ...rest,
      });

    test("give one search and one turn, and both get the facts", async () => {
      const loop = recordingLoop([FACT]);
      const { model, requests } = await startChat(provider, [delegate, "It left.", "Shipped."]);
      await WAYS[way](create(model, loop, {}), ask(question), call);
      expect(loop.searches).toMatchObject([{ query: question, user_id: "ana" }]);
      expect(loop.turns).toMatchObject([{ question, answer: "Shipped.", user_id: "ana" }]);
      expect(requests.map((request) => JSON.stringify(request).split(FACT).length - 1)).toEqual([1, 1, 1]);
    });

    test("give one turn when the task is approved in another process", async () => {
      const { model } = await startChat(provider, [delegate, "It left.", "Shipped."]);
      const paused = { checkpointer: new MemorySaver(), interruptOn: { task: true } };
      await WAYS[way](create(model, recordingLoop(), paused), ask(question), call);
      const loop = recordingLoop([FACT]);
      const resume = new Command({ resume: { decisions: [{ type: "approve" }] } });
      await WAYS[way](create(model, loop, paused), resume, { configurable: call.configurable });
      expect(new Set(loop.searches.map(({ query, user_id }) => `${user_id}: ${query}`))).toEqual(
        new Set([`ana: ${question}`]),
      );
      expect(loop.turns).toMatchObject([{ question, answer: "Shipped." }]);
    });
  });

  describe("a supervisor", () => {
    async function supervise(script, questions = [question], hasMiddleware = true) {
      const loop = recordingLoop([FACT]);
      const { model } = await startChat(provider, script);
      const middleware = hasMiddleware ? [agentLoopMiddleware({ loop })] : [];
      const agents: any = ["orders", "billing"].map((name) => createAgent({ name, model, middleware }).graph);
      const graph = createSupervisor({ agents, llm: model }).compile({ checkpointer: new MemorySaver() });
      const config = { ...call, callbacks: [new AgentLoopCallbackHandler({ loop })] };
      for (const text of questions) await WAYS[way](graph, ask(text), config);
      return loop;
    }
    const toOrders = { tool: "transfer_to_orders" };

    test("and two workers give one turn, with the workers' memories", async () => {
      const { turns, searches } = await supervise([
        toOrders,
        "It left.",
        { tool: "transfer_to_billing" },
        "Paid.",
        "Shipped.",
      ]);
      expect(turns).toMatchObject([
        { question, answer: "Shipped.", user_id: "ana", metadata: { memory_ids: ["m0"] } },
      ]);
      expect(searches).toMatchObject(Array(2).fill({ query: question, user_id: "ana" }));
    });

    test.each([true, false])(
      "that ends with an empty reply logs the worker's answer (middleware: %s)",
      async (has) => {
        const { turns } = await supervise([toOrders, "It left.", ""], [question], has);
        expect(turns.map(({ question, answer, signals }) => [question, answer, signals])).toEqual([
          [question, "It left.", undefined],
        ]);
      },
    );

    test("logs what a follow-up leans on, and never an earlier turn's answer", async () => {
      const { turns } = await supervise(
        [toOrders, "It left.", "Shipped.", toOrders, "Today.", "Today.", ""],
        [question, "When?", "Why?"],
      );
      expect(turns).toMatchObject([
        {},
        { question: "When?", metadata: { follows: [question] } },
        { answer: "(no text)" },
      ]);
    });
  });
});
