import {
  Annotation,
  Command,
  interrupt,
  MemorySaver,
  MessagesAnnotation,
  StateGraph,
} from "@langchain/langgraph";
import { AgentLoopCallbackHandler, injectMemories } from "agentloop-langchain";
import { createAgent, humanInTheLoopMiddleware, summarizationMiddleware, toolStrategy } from "langchain";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { ask, CALL_MODES, lookupTool, prompt } from "../support/chains.js";
import { drain, recordingLoop } from "../support/helpers.js";
import { PROVIDERS, startProvider } from "../support/provider.js";

const question = "Where is order 7?";
const step = { text: "Checking.", tool: "lookup" };
const modes = {
  invoke: CALL_MODES.invoke,
  streamEvents: CALL_MODES.streamEvents,
  updates: (graph, input, config) => drain(graph.stream(input, { ...config, streamMode: "updates" })),
  messages: (graph, input, config) => drain(graph.stream(input, { ...config, streamMode: "messages" })),
};

describe.each(PROVIDERS.flatMap((kind) => Object.keys(modes).map((mode) => [kind, mode] as const)))(
  "with %s under %s",
  (kind, mode) => {
    async function setUp(script) {
      const loop = recordingLoop(["Orders ship on Fridays."]);
      const config = {
        callbacks: [new AgentLoopCallbackHandler({ loop })],
        configurable: { thread_id: "t1" },
      };
      return {
        loop,
        run: (graph, input) => modes[mode](graph, input, config),
        ...(await startProvider(kind, script)),
      };
    }

    test("an agent's steps, summaries and sub-agent are not turns", async () => {
      const { loop, run, model } = await setUp([step, step, "Shipped."]);
      const inner = (await startProvider(kind, () => "Inner text.")).model;
      const subAgent = createAgent({ model: inner });
      const agent = createAgent({
        model,
        tools: [lookupTool(async () => (await subAgent.invoke(ask("Inner question"))).messages.at(-1)?.text)],
        middleware: [
          summarizationMiddleware({ model: inner, trigger: { messages: 4 }, keep: { messages: 2 } }),
        ],
      });
      await run(agent, ask(question));
      expect(loop.turns).toMatchObject([{ question, answer: "Shipped.", session_id: "t1" }]);
    });

    test("structured output and a returnDirect tool each end a turn", async () => {
      const { loop, run, model } = await setUp([{ tool: "extract", args: { shipped: true } }, step]);
      await run(
        createAgent({ model, responseFormat: toolStrategy(z.object({ shipped: z.boolean() })) }),
        ask(question),
      );
      await run(
        createAgent({ model, tools: [lookupTool(undefined, { returnDirect: true })] }),
        ask(question),
      );
      expect(loop.turns.map(({ answer }) => answer)).toEqual(['{"shipped":true}', "Order 7 has shipped."]);
    });

    test("an interrupted agent logs its turn after the resume", async () => {
      const { loop, run, model } = await setUp([step, "Shipped."]);
      const middleware = [humanInTheLoopMiddleware({ interruptOn: { lookup: true } })];
      const agent = createAgent({
        model,
        tools: [lookupTool()],
        middleware,
        checkpointer: new MemorySaver(),
      });
      await run(agent, ask(question));
      expect(loop.turns).toEqual([]);
      await run(agent, new Command({ resume: { decisions: [{ type: "approve" }] } }));
      expect(loop.turns).toMatchObject([{ question, answer: "Shipped." }]);
    });

    test.each(["messages", "answer"])(
      "of a router, a writer and a grader, only the writer of %s is logged",
      async (key) => {
        const { loop, run, model } = await setUp(["orders", "Shipped.", "good"]);
        const State = Annotation.Root({
          ...MessagesAnnotation.spec,
          answer: Annotation(),
          route: Annotation(),
        });
        const graph = new StateGraph(State)
          .addNode("router", async () => ({ route: (await model.invoke(`Classify: ${question}`)).text }))
          .addNode("writer", async (state, config) => {
            const { agentloop_memories } = await injectMemories(
              state,
              { loop, queryField: "messages" },
              config,
            );
            const reply = await prompt
              .pipe(model)
              .invoke({ agentloop_memories, question: `Kindly: ${question}` });
            return key === "messages" ? { messages: [reply] } : { answer: (reply as any).text };
          })
          .addNode("grader", async () => ({ route: (await model.invoke("Grade the answer.")).text }))
          .addEdge("__start__", "router")
          .addEdge("router", "writer")
          .addEdge("writer", "grader")
          .compile();
        await run(graph, ask(question));
        expect(loop.turns).toMatchObject([
          { question, answer: "Shipped.", metadata: { memory_ids: ["m0"] } },
        ]);
      },
    );
  },
);

describe("what the user got is the answer", () => {
  const State = Annotation.Root({
    ...MessagesAnnotation.spec,
    question: Annotation(),
    answer: Annotation(),
    draft: Annotation(),
  });

  async function turnsOf(script, nodesFor, input: any = ask(question)) {
    const loop = recordingLoop(["A fact."]);
    const { model } = await startProvider("openai", script);
    const route = async () => ({ draft: (await model.invoke(question)).text });
    const write = async (history = []) => {
      const { agentloop_memories } = await injectMemories({ question }, loop);
      return (await model.invoke([["system", agentloop_memories], ...history, ["user", question]])).text;
    };
    const nodes = Object.entries(nodesFor({ route, write })) as any;
    const graph = new StateGraph(State)
      .addSequence(nodes)
      .addEdge("__start__", nodes[0][0])
      .compile({ checkpointer: new MemorySaver() });
    const config = { callbacks: [new AgentLoopCallbackHandler({ loop })], configurable: { thread_id: "t" } };
    await graph.invoke(input, config).catch(() => {});
    return loop.turns.map((turn) => [turn.question, turn.answer]);
  }

  test("a canned reply after a router", async () => {
    const canned = () => ({ messages: [{ role: "assistant", content: "I only help with orders." }] });
    expect(await turnsOf(["off_topic"], ({ route }) => ({ route, canned }))).toEqual([
      [question, "I only help with orders."],
    ]);
  });

  test("nothing, when the answering model fails after a router", async () => {
    expect(
      await turnsOf(["orders", { status: 400 }], ({ route, write }) => ({ route, fail: () => write() })),
    ).toEqual([]);
  });

  test("a draft that waits for approval", async () => {
    const nodes = ({ write }) => ({
      writer: async () => ({ draft: await write() }),
      approve: () => interrupt("Send?"),
    });
    expect(await turnsOf(["Shipped."], nodes)).toEqual([[question, "Shipped."]]);
  });

  test("paired with the new question, not one from the history", async () => {
    const messages = [
      { role: "user", content: "Old question" },
      { role: "assistant", content: "Old answer" },
    ];
    const nodes = ({ write }) => ({ writer: async (state) => ({ answer: await write(state.messages) }) });
    expect(await turnsOf(["Shipped."], nodes, { question, messages })).toEqual([[question, "Shipped."]]);
  });

  test("paired with the raw question, when an injector comes before an agent", async () => {
    const loop = recordingLoop(["A fact."]);
    const { agentloop_memories } = await injectMemories({ question }, loop);
    const agent = createAgent({ model: (await startProvider("openai")).model });
    await agent.invoke(ask(`${agentloop_memories}\nQ: ${question}`), {
      callbacks: [new AgentLoopCallbackHandler({ loop })],
    });
    expect(loop.turns).toMatchObject([{ question }]);
  });
});
