import { AIMessage, HumanMessage, ToolMessage } from "@langchain/core/messages";
import { MemorySaver, MessagesAnnotation, StateGraph } from "@langchain/langgraph";
import { AgentLoopCallbackHandler, injectMemories } from "agentloop-langchain";
import { checkCorrections } from "agentloop-langchain/check";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent } from "langchain";
import { expect, test } from "vitest";
import { StandInModel } from "../../examples/model.js";
import { ask, perCall } from "../support/chains.js";
import { openLocal } from "../support/databases.js";
import { annotation, captureWarnings, recordingLoop } from "../support/helpers.js";
import { chainOn, checkOne, REFUND } from "./app.js";

const FACT = REFUND.correction;
const model = new StandInModel({});

const applications = {
  chain: chainOn,
  agent(loop) {
    const middleware = [agentLoopMiddleware({ loop })];
    const agent = createAgent({ model, middleware, checkpointer: new MemorySaver() });
    return (question, config) => agent.invoke(ask(question), config);
  },
  graph(loop) {
    const graph = new StateGraph(MessagesAnnotation)
      .addNode("answer", async (state) => {
        const { agentloop_memories } = await injectMemories(state, { loop, queryField: "messages" });
        return { messages: [await model.invoke([["system", agentloop_memories], ...state.messages])] };
      })
      .addEdge("__start__", "answer")
      .compile()
      .withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })] });
    return (question, config) => graph.invoke(ask(question), config);
  },
};

test.each(Object.entries(applications))(
  "a correction holds in the %s, with no turn or use",
  async (_, build) => {
    const loop = openLocal();
    const { memory_id } = await loop.annotate(REFUND);
    expect(await checkCorrections({ loop, run: build(loop) })).toEqual({
      results: [
        {
          outcome: "held",
          question: REFUND.question,
          fact: FACT,
          answer: FACT,
          reason: "The answer restates the fact. The fact was injected.",
          memory_id,
        },
      ],
      totals: { held: 1, ignored: 0, not_found: 0, unsure: 0, error: 0 },
    });
    expect([await loop.pendingTurns(), await loop.listMemories()]).toMatchObject([[], [{ uses: 0 }]]);
  },
);

test.each([
  ["ignored", [FACT], "Refunds are instant.", /was injected/],
  ["ignored", [{ id: "theirs", fact: ` ${FACT}\n` }], "A refund takes 3 business days.", /another number/],
  ["ignored", [{ id: "mine", fact: "As a service worded it." }], "", /empty/],
  ["not_found", [], "Refunds are instant.", /nor was any other/],
  ["not_found", ["Shipping is free."], "Refunds are instant.", /only other facts/],
  ["unsure", [], "About a fortnight.", /judge.*not injected/],
  ["held", [], FACT, /not injected/],
])("it is %s when search gives %j and the answer is %j", async (outcome, facts, answer, reason) => {
  const run = chainOn(recordingLoop(facts), answer);
  const { results } = await checkCorrections({ corrections: [{ ...REFUND, id: "mine" }], run });
  expect(results).toMatchObject([{ outcome, answer, reason: expect.stringMatching(reason) }]);
});

test("a search that is turned off is named", async () => {
  const chain = chainOn(recordingLoop([FACT]), "Refunds are instant.");
  const run = (question, config) => chain(question, { ...config, ...perCall({ search: false }) });
  expect(await checkOne(undefined, { run })).toMatchObject({
    outcome: "not_found",
    reason: expect.stringContaining("No search was made"),
  });
});

test("a dropped config is said plainly, and neither search nor the prompt is blamed", async () => {
  const warnings = captureWarnings();
  const chain = chainOn(recordingLoop([FACT]), FACT);
  const { results } = await checkCorrections({
    corrections: [REFUND, annotation("And by post?", "A refund takes 20 business days.")],
    run: (question) => chain(question, undefined),
  });
  const reason = expect.stringContaining("did not pass its `config`");
  expect(results).toMatchObject([
    { outcome: "held", reason },
    { outcome: "error", reason },
  ]);
  expect(warnings).toEqual([reason]);
});

test("each user's own memory is asked as that user", async () => {
  const loop = openLocal(undefined, { privateMemories: true });
  await loop.annotate(annotation("What is my limit?", "Your limit is 5.", { user_id: "ana" }));
  await loop.annotate(annotation("What is my limit?", "Your limit is 9.", { user_id: "bob" }));
  await loop.annotate(REFUND);
  const users: string[] = [];
  const { totals } = await checkCorrections({
    loop,
    run(question, config: any) {
      users.push(config.metadata.agentloop?.user_id);
      return chainOn(loop)(question, config);
    },
  });
  expect([totals.held, users.sort()]).toEqual([3, ["ana", "bob", undefined]]);
});

const toolCall = new AIMessage({ content: "", tool_calls: [{ id: "1", name: "lookup", args: {} }] });

test.each([
  ["a string", FACT, FACT],
  ["content blocks", new AIMessage({ content: [{ type: "text", text: FACT }] }), FACT],
  ["a plain message", { role: "assistant", content: FACT }, FACT],
  ["a list of messages", [new HumanMessage("Q"), new AIMessage(FACT)], FACT],
  ["a state with an answer key", { messages: [new HumanMessage("Q")], answer: FACT }, FACT],
  ["a tool that returns directly", { messages: [toolCall, new ToolMessage(FACT, "1")] }, FACT],
  [
    "structured output",
    { messages: [new AIMessage("Done.")], structuredResponse: { days: 10 } },
    '{"days":10}',
  ],
])("the answer is read from %s", async (_, output, answer) => {
  expect(await checkOne(() => output)).toMatchObject({ answer });
});

test.each([
  ["nothing", undefined, /no answer/],
  ["a state that holds only the injected fact", { agentloop_memories: FACT }, /no answer/],
  ["a state that ends with the user", { messages: [new HumanMessage(FACT)] }, /no answer/],
  ["a call of a tool", toolCall, /no answer/],
  ["a paused state", { messages: [new AIMessage(FACT)], __interrupt__: [{}] }, /interrupt/],
])("it is an error when run gives %s", async (_, output, reason) => {
  expect(await checkOne(() => output)).toMatchObject({
    outcome: "error",
    reason: expect.stringMatching(reason),
  });
});
