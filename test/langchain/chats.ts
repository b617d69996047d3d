// The ways to hold a conversation. Each gives `say(text, { thread, ...agentloop })`, and `restart(loop)` for
// another process, which shares only what was stored.
import { InMemoryChatMessageHistory } from "@langchain/core/chat_history";
import { mapChatMessagesToStoredMessages, mapStoredMessagesToChatMessages } from "@langchain/core/messages";
import { StringOutputParser } from "@langchain/core/output_parsers";
import { ChatPromptTemplate } from "@langchain/core/prompts";
import { RunnableWithMessageHistory } from "@langchain/core/runnables";
import { FakeListChatModel } from "@langchain/core/utils/testing";
import { MemorySaver, MessagesAnnotation, StateGraph } from "@langchain/langgraph";
import { AgentLoopCallbackHandler, injectMemories, MemoryInjector } from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent } from "langchain";
import { vi } from "vitest";
import { ask } from "../support/chains.js";

/** Keeps its prompts, and fails on a question with FAIL in it. */
export class EchoModel extends FakeListChatModel {
  prompts: string[] = [];

  constructor(fields = {}) {
    super({ responses: ["An answer."], ...fields });
  }

  override bindTools(): any {
    return this;
  }

  override async _generate(messages, options) {
    this.prompts.push(messages.map(({ text }) => text).join("\n"));
    if (messages.at(-1).text.includes("FAIL")) throw new Error("The model failed.");
    return super._generate(messages, options);
  }
}

export const chatPrompt = ChatPromptTemplate.fromMessages([
  ["system", "{agentloop_memories}"],
  ["placeholder", "{history}"],
  ["user", "{question}"],
]);

const logging = (loop) => ({ callbacks: [new AgentLoopCallbackHandler({ loop })] });
const inThread = (thread_id, agentloop) => ({ configurable: { thread_id }, metadata: { agentloop } });
const agentOf = (model, options, checkpointer?) =>
  createAgent({ model, checkpointer, middleware: [agentLoopMiddleware(options)] });
const chainOf = (model, options) =>
  new MemoryInjector({ historyField: "history", ...options })
    .pipe(chatPrompt)
    .pipe(model)
    .pipe(new StringOutputParser())
    .withConfig(logging(options.loop));

async function resend(threads, thread, text, call) {
  const history = threads[thread] ?? [];
  await call(history);
  threads[thread] = [
    ...history,
    { role: "user", content: text },
    { role: "assistant", content: "An answer." },
  ];
}

const WAYS = {
  "an agent with a checkpointer": ({ model, options, checkpointer }, text, thread, call) =>
    agentOf(model, options, checkpointer).invoke(ask(text), inThread(thread, call)),

  "a graph with a checkpointer": ({ model, options, checkpointer }, text, thread, call) =>
    new StateGraph(MessagesAnnotation)
      .addNode("answer", async (state, config) => {
        const fields = { queryField: "messages", historyField: "messages" };
        const { agentloop_memories } = await injectMemories(state, { ...fields, ...options }, config);
        return { messages: [await model.invoke([["system", agentloop_memories], ...state.messages])] };
      })
      .addEdge("__start__", "answer")
      .compile({ checkpointer })
      .invoke(ask(text), { ...inThread(thread, call), ...logging(options.loop) }),

  RunnableWithMessageHistory: async ({ model, options, threads }, question, sessionId, agentloop) => {
    const history = new InMemoryChatMessageHistory(
      mapStoredMessagesToChatMessages(JSON.parse(threads[sessionId] ?? "[]")),
    );
    const { length } = await history.getMessages();
    await new RunnableWithMessageHistory({
      runnable: chainOf(model, options),
      getMessageHistory: () => history,
      inputMessagesKey: "question",
      historyMessagesKey: "history",
    }).invoke({ question }, { configurable: { sessionId }, metadata: { agentloop } });
    await vi.waitUntil(async () => (await history.getMessages()).length > length, {
      timeout: 60_000,
      interval: 1,
    });
    threads[sessionId] = JSON.stringify(mapChatMessagesToStoredMessages(await history.getMessages()));
  },

  "an agent sent its history anew": ({ model, options, threads }, text, thread, agentloop) =>
    resend(threads, thread, text, (history) =>
      agentOf(model, options).invoke(
        { messages: [...history, ...ask(text).messages] },
        { metadata: { agentloop } },
      ),
    ),

  "a chain sent its history anew": ({ model, options, threads }, question, thread, agentloop) =>
    resend(threads, thread, question, (history) =>
      chainOf(model, options).invoke({ question, history }, { metadata: { agentloop } }),
    ),
};

export const CHATS = Object.keys(WAYS);
export const STORED_CHATS = CHATS.filter((way) => !way.includes("anew"));

export function startChat(way, options) {
  const parts = { model: new EchoModel(), options, checkpointer: new MemorySaver(), threads: {} };
  return {
    prompts: parts.model.prompts,
    say: (text, { thread = "t", ...call }: any = {}) => WAYS[way](parts, text, thread, call),
    restart: (loop) => Object.assign(parts, { options: { ...options, loop } }),
  };
}
