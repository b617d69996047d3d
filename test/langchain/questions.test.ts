import { HumanMessage, ToolMessage } from "@langchain/core/messages";
import { Command, MemorySaver, MessagesAnnotation, StateGraph } from "@langchain/langgraph";
import { AgentLoopCallbackHandler, injectMemories, MemoryInjector } from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent, humanInTheLoopMiddleware } from "langchain";
import { describe, expect, test } from "vitest";
import { ask, lookupTool, perCall } from "../support/chains.js";
import { collectErrors, recordingLoop } from "../support/helpers.js";
import { afterTool, Scripted } from "./scripted.js";

const REFUND = "How long does a refund take?";
const NUMBER = "my order number is 58213";
const FACT = "A refund takes 10 days.";
const thread = { configurable: { thread_id: "t" } };
const shop = () => recordingLoop((query) => (query.includes("refund") ? [FACT] : []));
const said = (...texts) => ({ messages: texts.map((content) => ({ role: "user", content })) });

const APPS = {
  agent: (loop, model, checkpointer?) =>
    createAgent({ model, checkpointer, middleware: [agentLoopMiddleware({ loop })] }),
  graph: (loop, model, checkpointer?) =>
    new StateGraph(MessagesAnnotation)
      .addNode("answer", async (state, config) => {
        const options = { loop, queryField: "messages", historyField: "messages" };
        const { agentloop_memories } = await injectMemories(state, options, config);
        return { messages: [await model.invoke([["system", agentloop_memories], ...state.messages])] };
      })
      .addEdge("__start__", "answer")
      .compile({ checkpointer })
      .withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })] }),
};

describe.each(Object.entries<any>(APPS))("in a checkpointed %s", (_, create) => {
  function start(script: any = "An answer.") {
    const [loop, model] = [shop(), new Scripted(script)];
    const app = create(loop, model, new MemorySaver());
    return {
      loop,
      say: (input, options = {}) => app.invoke(input, { ...thread, ...perCall(options) }),
      hadFact: () => model.prompts.at(-1)?.includes(FACT),
    };
  }
  const stopsFirst = (prompt) =>
    prompt.endsWith(REFUND) ? Promise.reject(new Error("Stopped.")) : "An answer.";

  test.each([0, 2])("two messages of one call are both the question, after %i turns", async (turns) => {
    const { loop, say, hadFact } = start();
    for (const text of ["Do you sell pianos?", "Where is your shop?"].slice(0, turns)) await say(ask(text));
    await say(said(REFUND, NUMBER));
    expect([hadFact(), loop.turns.at(-1).question, loop.turns.length]).toEqual([
      true,
      `${REFUND}\n${NUMBER}`,
      turns + 1,
    ]);
    await say(ask("Are you sure?"));
    expect(hadFact()).toBe(true);
  });

  test.each([
    ["How did you pay?", "By bank transfer", true],
    ["Which card was it? I can look it up then.", "I paid with my company Visa card last week", true],
    ["Please provide your order number.", NUMBER, true],
    ["¿Cómo pagó?", "Con una transferencia bancaria desde mi cuenta", true],
    ["Let me know the country you ordered from.", "United Kingdom", true],
    ["Where did you buy it?\n- online\n- by phone\n- in a shop", "At the Baker Street branch", true],
    ["Ten days. Let me know if you need more.", "I lost my loyalty card", false],
    ["How did you pay?", "Do you sell pianos?", false],
    ["How did you pay?", "how do I reset my password", false],
    ["Ten days. Is there anything else I can help you with?", "I lost my loyalty card", false],
  ])("after the reply %j, %j keeps the fact: %s", async (reply, answer, keeps) => {
    const { loop, say, hadFact } = start(reply);
    for (const text of [REFUND, answer]) await say(ask(text));
    expect([hadFact(), loop.turns[1].question]).toEqual([keeps, answer]);
  });

  test("the fact lasts through several questions back", async () => {
    const { say, hadFact } = start("And which bank is that?");
    for (const text of [REFUND, "By bank transfer", "My account is with Northern Savings"])
      await say(ask(text));
    expect(hadFact()).toBe(true);
  });

  test.each([
    ["Please continue", {}, true],
    ["Carry on where you left off", {}, true],
    ["try again", {}, true],
    ["Do you sell pianos?", {}, false],
    ["Please continue", { skip: true }, false],
    ["Please continue", { search: false }, false],
  ])("%j after a stopped call with %j has its fact: %s", async (text, options, keeps) => {
    const { loop, say, hadFact } = start(stopsFirst);
    await expect(say(ask(REFUND), options)).rejects.toThrow("Stopped.");
    await say(ask(text));
    expect([hadFact(), loop.turns.map(({ question }) => question)]).toEqual([keeps, [text]]);
    expect(JSON.stringify([loop.searches.at(-1), loop.turns]).includes("refund")).toBe(keeps);
  });
});

test("two messages given to a model are both the question", async () => {
  const loop = shop();
  await new Scripted("Ten days.").invoke(said(REFUND, NUMBER).messages, {
    callbacks: [new AgentLoopCallbackHandler({ loop })],
  });
  expect(loop.turns).toMatchObject([{ question: `${REFUND}\n${NUMBER}` }]);
});

describe("a user message that a tool adds in mid-turn leaves the question and its fact", () => {
  const image = { type: "image_url", image_url: { url: "data:image/png;base64,AAAA" } };
  const withImage = [{ type: "text", text: "Here is the receipt." }, image];

  test.each([
    ["with an image", [withImage], false],
    ["with text alone", ["Here is the receipt."], false],
    ["with an image, after an approval", [withImage], true],
    ["with two images, after an approval", [withImage, withImage], true],
  ])("%s", async (_, contents, needsApproval) => {
    const [loop, model] = [shop(), afterTool("Ten days.")];
    const show = lookupTool((_, { toolCall }) => {
      const added = contents.map((content) => new HumanMessage({ content }));
      const messages = [new ToolMessage("Shown.", toolCall.id), ...added];
      return new Command({ update: { messages } });
    });
    const approval = needsApproval ? [humanInTheLoopMiddleware({ interruptOn: { lookup: true } })] : [];
    const middleware = [...approval, agentLoopMiddleware({ loop })];
    const agent = createAgent({ model, tools: [show], middleware, checkpointer: new MemorySaver() });
    await agent.invoke(ask(REFUND), thread);
    if (needsApproval)
      await agent.invoke(new Command({ resume: { decisions: [{ type: "approve" }] } }), thread);
    expect(model.prompts[1]).toContain(FACT);
    expect(loop.turns).toMatchObject([{ question: REFUND, metadata: { memory_ids: ["m0"] } }]);
    await agent.invoke(ask("Are you sure?"), thread);
    expect(loop.turns[1].metadata.follows).toEqual([REFUND]);
  });
});

describe("the AI SDK's messages", () => {
  const message = (role, text) => ({
    id: text,
    role,
    parts: [{ type: "step-start" }, { type: "reasoning", text: "Hmm." }, { type: "text", text }],
  });
  const history = [message("user", REFUND), message("assistant", "How did you pay?")];
  const latest = message("user", "By bank transfer");

  async function searched(input, fields) {
    const loop = shop();
    const { errors, onError } = collectErrors();
    await new MemoryInjector({ loop, onError, ...fields }).invoke(input);
    return [loop.searches.map(({ query }) => query), errors.map(({ code }) => code)];
  }

  test.each([
    [{ messages: [...history, latest] }, { queryField: "messages", historyField: "messages" }],
    [{ question: latest, history }, { historyField: "history" }],
    [{ question: "By bank transfer", history: [...history, latest] }, { historyField: "history" }],
  ])("are read as question and as history: %#", async (input, fields) => {
    expect(await searched(input, fields)).toEqual([[`${REFUND}\nBy bank transfer`], []]);
  });

  test.each([
    [{ question: [{ role: "user", body: REFUND }] }, {}, []],
    [{ question: [{ role: "user", parts: [{ text: REFUND }] }] }, {}, []],
    [{ question: [{ sender: "customer", text: REFUND }] }, {}, []],
    [{ question: "Why?", history: [{ role: "user", body: REFUND }] }, { historyField: "history" }, ["Why?"]],
    [
      { question: "Why?", history: [{ human: REFUND, ai: "Ten days." }] },
      { historyField: "history" },
      ["Why?"],
    ],
    [{ question: "Why?", history: [[REFUND, "Ten days."]] }, { historyField: "history" }, ["Why?"]],
    [
      { question: [{ role: "user", body: REFUND }, history[1], "Why?"] },
      { historyField: "question" },
      ["Why?"],
    ],
  ])("another shape is reported: %j", async (input, fields, queries) => {
    expect(await searched(input, fields)).toEqual([queries, ["invalid_input"]]);
  });
});
