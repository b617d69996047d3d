import { Command, MemorySaver, MessagesAnnotation, StateGraph } from "@langchain/langgraph";
import { AgentLoopCallbackHandler } from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent, humanInTheLoopMiddleware } from "langchain";
import { describe, expect, test } from "vitest";
import { ask, CALL_MODES, lookupTool, perCall } from "../support/chains.js";
import { range, recordingLoop } from "../support/helpers.js";
import { startProvider } from "../support/provider.js";
import { EchoModel } from "./chats.js";

const question = "Where is order 7?";
const TASK = "You are a sub-agent. Look the order up.";
const FACT = "Orders ship on Fridays.";
const delegating = ({ messages }) => (messages.at(-1).role === "tool" ? "Shipped." : { tool: "lookup" });

function innerAgent(loop, options = {}) {
  const model = new EchoModel({ responses: ["Inner text."] });
  const agent: any = createAgent({ model, middleware: [agentLoopMiddleware({ loop, ...options })] });
  return { agent, prompts: model.prompts };
}

async function outerAgent(delegate, middleware, rest = {}): Promise<any> {
  const { model } = await startProvider("openai", delegating);
  const tool = lookupTool(async (_, config) => (await delegate(config)).messages.at(-1).text);
  return createAgent({ model, tools: [tool], middleware, ...rest });
}

describe("a sub-agent in a tool", () => {
  test.each([
    ["with the tool's config", (config) => config],
    ["with no config", () => undefined],
    [
      "with a thread and metadata of its own",
      () => ({ configurable: { thread_id: "own" }, ...perCall({ tags: ["x"] }) }),
    ],
  ])("invoked %s logs nothing, and gets the facts of the one search", async (_, configFor) => {
    const loop = recordingLoop([FACT]);
    const inner = innerAgent(loop);
    const outer = await outerAgent(
      (config) => inner.agent.invoke(ask(TASK), configFor(config)),
      [agentLoopMiddleware({ loop })],
    );
    await outer.invoke(ask(question), perCall({ search_user_id: "ana" }));
    expect(loop.searches).toMatchObject([{ query: question, user_id: "ana" }]);
    expect(loop.turns).toMatchObject([{ question, answer: "Shipped." }]);
    expect(inner.prompts).toEqual([expect.stringContaining(FACT)]);
  });

  test("with a filter of its own searches for each concurrent user's question, in that user's scope", async () => {
    const loop = recordingLoop((query, { tags, user_id }) =>
      tags ? [{ id: `${user_id} ${query}`, fact: FACT }] : [],
    );
    const inner = innerAgent(loop, { search: { tags: ["orders"] } });
    const outer = await outerAgent(
      () => inner.agent.invoke(ask(TASK), perCall({})),
      [agentLoopMiddleware({ loop })],
    );
    const { signal } = new AbortController();
    await Promise.all(
      range(4).map((n) => outer.invoke(ask(`Order ${n}?`), { signal, ...perCall({ search_user_id: n }) })),
    );
    expect(loop.turns.map(({ question, metadata }) => [question, metadata.memory_ids]).sort()).toEqual(
      range(4).map((n) => [`Order ${n}?`, [`${n} Order ${n}?`]]),
    );
  });

  test("sends nothing for a call that sends nothing", async () => {
    const loop = recordingLoop([FACT]);
    const inner = innerAgent(loop);
    const delegate = () => inner.agent.invoke(ask(TASK), perCall({ search: { limit: 1 }, skip: false }));
    const outer = await outerAgent(delegate, [agentLoopMiddleware({ loop })]);
    await outer.invoke(ask(question), perCall({ skip: true, search: false }));
    expect([loop.searches, loop.turns, inner.prompts]).toEqual([[], [], [TASK]]);
  });

  test("logs nothing after its tool was approved in another process", async () => {
    const checkpointer = new MemorySaver();
    const { model } = await startProvider("openai", delegating);
    const start = (loop) =>
      outerAgent(
        (config) => innerAgent(loop).agent.invoke(ask(TASK), config),
        [humanInTheLoopMiddleware({ interruptOn: { lookup: true } }), agentLoopMiddleware({ loop })],
        { checkpointer, model },
      );
    const thread = { configurable: { thread_id: "t" } };
    await (await start(recordingLoop())).invoke(ask(question), {
      ...thread,
      ...perCall({ search_user_id: "ana" }),
    });
    const loop = recordingLoop([FACT]);
    await (await start(loop)).invoke(new Command({ resume: { decisions: [{ type: "approve" }] } }), thread);
    expect(loop.searches).toMatchObject(Array(2).fill({ query: question, user_id: "ana" }));
    expect(loop.turns).toMatchObject([{ question, answer: "Shipped." }]);
  });

  test("of an agent with only a handler searches for the user's question, and its memories count", async () => {
    const loop = recordingLoop([FACT]);
    const outer = await outerAgent(() => innerAgent(loop).agent.invoke(ask(TASK)), []);
    await outer.invoke(ask(question), { callbacks: [new AgentLoopCallbackHandler({ loop })] });
    expect(loop.searches).toMatchObject([{ query: question }]);
    expect(loop.turns).toMatchObject([{ question, answer: "Shipped.", metadata: { memory_ids: ["m0"] } }]);
  });

  test.each(["logs nothing", "logs to another loop"])(
    "of an agent that %s logs its own turn",
    async (kind) => {
      const loop = recordingLoop();
      const middleware = kind === "logs nothing" ? [] : [agentLoopMiddleware({ loop: recordingLoop() })];
      const outer = await outerAgent(() => innerAgent(loop).agent.invoke(ask(TASK)), middleware, {
        checkpointer: new MemorySaver(),
      });
      await outer.invoke(ask(question), { configurable: { thread_id: "t" } });
      expect(loop.turns).toMatchObject([{ question: TASK }]);
    },
  );

  test("with a checkpointer of its own and no config stays in the user's scope", async () => {
    const loop = recordingLoop([FACT]);
    const model = new EchoModel();
    const inner = createAgent({ model, checkpointer: true, middleware: [agentLoopMiddleware({ loop })] });
    const outer = await outerAgent(() => inner.invoke(ask(TASK)), [agentLoopMiddleware({ loop })], {
      checkpointer: new MemorySaver(),
    });
    await outer.invoke(ask(question), {
      configurable: { thread_id: "t" },
      ...perCall({ search_user_id: "ana" }),
    });
    expect([loop.searches, loop.turns]).toMatchObject([
      [{ query: question, user_id: "ana" }],
      [{ question }],
    ]);
    expect(model.prompts).toEqual([expect.stringContaining(FACT)]);
  });

  test("that throws is still an error that the outer model may recover from", async () => {
    const loop = recordingLoop();
    const outer = await outerAgent(
      () => innerAgent(loop).agent.invoke(ask("FAIL")),
      [agentLoopMiddleware({ loop })],
    );
    await outer.invoke(ask(question));
    expect(loop.turns).toMatchObject([{ question, answer: "Shipped." }]);
  });
});

describe.each(["invoke", "streamEvents"])("an agent in a graph's node, under %s,", (mode) => {
  async function run(nodesFor, placeOfHandler = "graph") {
    const loop = recordingLoop([FACT]);
    const { agent } = innerAgent(loop, { placement: "message" });
    const callbacks = [new AgentLoopCallbackHandler({ loop })];
    const work = (input) => agent.invoke(input, placeOfHandler === "agent" ? { callbacks } : {});
    const nodes = Object.entries(nodesFor(work)) as any;
    const graph = new StateGraph(MessagesAnnotation)
      .addSequence(nodes)
      .addEdge("__start__", nodes[0][0])
      .compile();
    await CALL_MODES[mode](graph, ask(question), placeOfHandler === "graph" ? { callbacks } : {});
    return loop;
  }

  test.each(["graph", "agent", "nothing"])("gives one turn with a handler on %s", async (place) => {
    const { turns } = await run((work) => ({ work }), place);
    expect(turns).toMatchObject([{ question, answer: "Inner text.", metadata: { memory_ids: ["m0"] } }]);
  });

  test("never searches for a task that a planner wrote", async () => {
    const plan = async ({ messages }) => ({
      messages: [await new EchoModel({ responses: [TASK] }).invoke(messages)],
    });
    const { searches, turns } = await run((work) => ({
      plan,
      work: async ({ messages }) => ({
        messages: (await work(ask(messages.at(-1).text))).messages.slice(-1),
      }),
    }));
    expect([searches, turns]).toMatchObject([[{ query: question }], [{ question, answer: "Inner text." }]]);
  });

  test("sends a redacted question, and not the graph's raw input", async () => {
    const redact = ({ messages: [{ id }] }) => ({
      messages: [{ id, role: "user", content: "Where is order [N]?" }],
    });
    const { searches, turns } = await run((work) => ({ redact, work }));
    expect([searches, turns]).toMatchObject([
      [{ query: "Where is order [N]?" }],
      [{ question: "Where is order [N]?" }],
    ]);
  });
});
