import { InMemoryChatMessageHistory } from "@langchain/core/chat_history";
import { AIMessage, HumanMessage } from "@langchain/core/messages";
import { RunnableLambda, RunnableWithMessageHistory } from "@langchain/core/runnables";
import { MemorySaver, MessagesAnnotation, StateGraph } from "@langchain/langgraph";
import { injectMemories, MemoryInjector } from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent } from "langchain";
import { describe, expect, test, vi } from "vitest";
import { ask, perCall } from "../support/chains.js";
import { holdDeadlines } from "../support/deadlines.js";
import { drain, recordingLoop } from "../support/helpers.js";
import { CHATS, chatPrompt, EchoModel, STORED_CHATS, startChat } from "./chats.js";

const OPEN = "Do you have gift wrapping?";
const SECRET = "Can I order my diabetes medicine discreetly?";

describe.each([{ skip: true }, { search: false }])("a message sent with %j", (call) => {
  async function laterTraffic(way, { restarts = false, secret = SECRET } = {}) {
    holdDeadlines();
    const rewriteQuery = vi.fn();
    const loop = recordingLoop();
    const chat = startChat(way, { loop, rewriteQuery });
    await chat.say(OPEN);
    await chat.say(secret, call).catch(() => {});
    const later = restarts ? recordingLoop() : loop;
    const [searched, logged] = [later.searches.length, later.turns.length];
    chat.restart(later);
    rewriteQuery.mockClear();
    await chat.say("Are you sure?");
    await chat.say("Why?");
    const given = rewriteQuery.mock.calls.map(([conversation]) => conversation);
    return [later.searches.slice(searched), later.turns.slice(logged), given].map((sent) =>
      JSON.stringify(sent),
    );
  }

  const expectOnlyOpen = (traffic) =>
    expect(traffic.map((sent) => [sent.includes(OPEN), sent.includes("diabetes")])).toEqual(
      Array(3).fill([true, false]),
    );

  test.each(CHATS)("never leaves later from %s", async (way) => expectOnlyOpen(await laterTraffic(way)));

  test.each(STORED_CHATS)("never leaves from %s in another process", async (way) =>
    expectOnlyOpen(await laterTraffic(way, { restarts: true })),
  );

  test.each(STORED_CHATS)("never leaves from %s after its call failed", async (way) =>
    expectOnlyOpen(await laterTraffic(way, { restarts: true, secret: `${SECRET} FAIL` })),
  );
});

test("a skipped message that other middleware answered stays withheld", async () => {
  const checkpointer = new MemorySaver();
  const guard = {
    name: "Guard",
    beforeAgent: {
      canJumpTo: ["end"],
      hook: ({ messages }) =>
        messages.length === 1 ? { messages: [new AIMessage("No.")], jumpTo: "end" } : undefined,
    },
  };
  const say = (loop, text, call = {}) =>
    createAgent({
      model: new EchoModel(),
      checkpointer,
      middleware: [guard as any, agentLoopMiddleware({ loop })],
    }).invoke(ask(text), { configurable: { thread_id: "t" }, ...perCall(call) });
  const later = recordingLoop();
  await say(recordingLoop(), SECRET, { skip: true });
  await say(later, "Why?");
  expect(later.searches).toMatchObject([{ query: "Why?" }]);
});

test("a skipped message that a graph answered without the injector stays withheld", async () => {
  const loop = recordingLoop();
  const graph = new StateGraph(MessagesAnnotation)
    .addNode("answer", async (state, config) => {
      const options = { loop, queryField: "messages", historyField: "messages" };
      if (state.messages.length > 1) await injectMemories(state, options, config);
      return { messages: [new AIMessage("Yes.")] };
    })
    .addEdge("__start__", "answer")
    .compile({ checkpointer: new MemorySaver() });
  await graph.invoke(ask(SECRET), { configurable: { thread_id: "t" }, ...perCall({ skip: true }) });
  await graph.invoke(ask("Why?"), { configurable: { thread_id: "t" } });
  expect(loop.searches).toMatchObject([{ query: "Why?" }]);
});

test("a streamed question that was reworded before the injector is marked in a shared history, and no other", async () => {
  const history = new InMemoryChatMessageHistory();
  const say = async (question, call, count) => {
    const shout = RunnableLambda.from((input: any) => ({ ...input, question: input.question.toUpperCase() }));
    const injector = new MemoryInjector({ loop: recordingLoop(), historyField: "history" });
    const chain = new RunnableWithMessageHistory({
      runnable: shout.pipe(injector).pipe(chatPrompt).pipe(new EchoModel()),
      getMessageHistory: () => history,
      inputMessagesKey: "question",
      historyMessagesKey: "history",
    });
    await drain(chain.stream({ question }, { configurable: { sessionId: "s" }, ...perCall(call) }));
    await expect.poll(() => history.getMessages()).toHaveLength(count);
  };
  await say(SECRET, { skip: true }, 2);
  await say(OPEN, {}, 4);
  const [secret, , open] = await history.getMessages();
  expect([secret.additional_kwargs, open.additional_kwargs]).toEqual([{ agentloop_withheld: true }, {}]);
});

test("a caller who sends the history anew can mark a message itself", async () => {
  const additional_kwargs = { agentloop_withheld: true };
  const loop = recordingLoop();
  for (const message of [
    new HumanMessage({ content: SECRET, additional_kwargs }),
    { role: "user", content: SECRET, additional_kwargs },
  ]) {
    await injectMemories({ question: "Why?", history: [message] }, { loop, historyField: "history" });
    const agent = createAgent({ model: new EchoModel(), middleware: [agentLoopMiddleware({ loop })] });
    await agent.invoke({ messages: [message, new AIMessage("Yes."), new HumanMessage("Why?")] });
  }
  expect(loop.searches.map(({ query }) => query)).toEqual(Array(4).fill("Why?"));
});

test("one thread's skipped question costs another thread no context", async () => {
  const loop = recordingLoop();
  const { say } = startChat(CHATS[0], { loop });
  await say(OPEN, { thread: "probe", skip: true });
  await say(OPEN);
  await say("Why?");
  expect(loop.turns[1].metadata.follows).toEqual([OPEN]);
});

test("a node that gives the question apart from the history has the open ones as context", async () => {
  const checkpointer = new MemorySaver();
  const say = (loop, text, call = {}) =>
    new StateGraph(MessagesAnnotation)
      .addNode("answer", async ({ messages }, config) => {
        const input = { question: messages.at(-1)?.text, history: messages.slice(0, -1) };
        await injectMemories(input, { loop, historyField: "history" }, config);
        return { messages: [new AIMessage("Yes.")] };
      })
      .addEdge("__start__", "answer")
      .compile({ checkpointer })
      .invoke(ask(text), { configurable: { thread_id: "t" }, ...perCall(call) });
  const later = recordingLoop();
  await say(recordingLoop(), OPEN);
  await say(recordingLoop(), SECRET, { skip: true });
  await say(later, "Why?");
  expect(later.searches).toMatchObject([{ query: `${OPEN}\nWhy?` }]);
});
