import { RunnableSequence } from "@langchain/core/runnables";
import { Command, MemorySaver } from "@langchain/langgraph";
import { AgentLoopCallbackHandler, injectMemories, MemoryInjector, maskPII } from "agentloop-langchain";
import { LocalAgentLoop } from "agentloop-langchain/local";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent, humanInTheLoopMiddleware, summarizationMiddleware } from "langchain";
import { describe, expect, test } from "vitest";
import { ask, lookupTool } from "../support/chains.js";
import { holdDeadlines } from "../support/deadlines.js";
import { annotation, collectErrors, range, recordingLoop } from "../support/helpers.js";
import { startProvider } from "../support/provider.js";
import { startClient } from "../support/service.js";
import { CHATS, chatPrompt, EchoModel, startChat } from "./chats.js";

const WRAPPING = "Do you have gift wrapping?";
const PIANOS = "Do you deliver pianos?";
const REFUND = "How long does my refund take?";
const thread = { configurable: { thread_id: "t" } };

async function shop() {
  holdDeadlines();
  const loop = new LocalAgentLoop();
  await loop.annotate(annotation("What is the price of gift wrapping?", "Wrapping is 3 euros."));
  await loop.annotate(annotation("What is the price of express shipping?", "Express is 9 euros."));
  await loop.annotate(annotation(REFUND, "A refund takes 10 days."));
  return loop;
}

describe.each(CHATS)("in %s", (way) => {
  test("a follow-up finds the fact of its own subject, and no other", async () => {
    const { say, prompts } = startChat(way, { loop: await shop() });
    await say(WRAPPING);
    await say("What's the price?");
    expect(prompts[1].match(/\d euros/g)).toEqual(["3 euros"]);
  });

  test("doubt keeps the fact, and a change of subject lets it go", async () => {
    const { say, prompts } = startChat(way, { loop: await shop() });
    for (const text of [REFUND, "Are you sure?", "Really?", WRAPPING]) await say(text);
    expect(prompts.map((prompt) => prompt.includes("10 days"))).toEqual([true, true, true, false]);
  });

  test("there is one search a turn, and the logged question is what the user said", async () => {
    const loop = recordingLoop();
    const { say } = startChat(way, { loop });
    const said = [REFUND, WRAPPING, "Is it recyclable?", "Why?"];
    for (const text of said) await say(text);
    const follows = [undefined, undefined, [WRAPPING], [WRAPPING, "Is it recyclable?"]];
    expect(loop.turns.map(({ question }) => question)).toEqual(said);
    expect(loop.turns.map(({ metadata }) => metadata.follows)).toEqual(follows);
    expect(loop.turns[1].metadata).not.toHaveProperty("follows");
    expect(loop.searches.map(({ query }) => query.split("\n"))).toEqual(
      said.map((text, turn) => [...(follows[turn] ?? []), text]),
    );
  });

  test("one follow-up in two threads is two review items, and each correction is found in its own", async () => {
    holdDeadlines();
    const loop = new LocalAgentLoop();
    const { say, prompts } = startChat(way, { loop });
    const converse = async (opening, thread) => {
      await say(opening, { thread });
      await say("How much does it cost?", { thread });
      return prompts.at(-1)?.match(/\d+ euros/g);
    };
    await converse(WRAPPING, "a");
    await converse(PIANOS, "b");
    const items = (await loop.pendingTurns()).filter(({ metadata }) => metadata?.follows);
    expect(items).toHaveLength(2);
    for (const { turn_id, metadata } of items)
      await loop.correct(turn_id, {
        correction: `${metadata?.follows}` === WRAPPING ? "3 euros." : "200 euros.",
      });
    expect([await converse(WRAPPING, "c"), await converse(PIANOS, "d")]).toEqual([
      ["3 euros"],
      ["200 euros"],
    ]);
  });
});

describe("the context", () => {
  test("is short and on one line, whatever came before", async () => {
    const loop = recordingLoop();
    const { say } = startChat(CHATS[0], { loop });
    await say(`My order arrived broken.\n${"😀 A log line\n".repeat(5_000)}Can I get a refund?`);
    await say("Are you sure?");
    const [context, ...others] = loop.turns[1].metadata.follows;
    expect(context).toMatch(/^My order arrived broken\..{100,250}Can I get a refund\?$/);
    expect([context.isWellFormed(), others]).toEqual([true, []]);
  });

  test("is masked, wherever a cut falls", async () => {
    const mask = (text) => maskPII(text).replace(/<secret>[\s\S]*?<\/secret>/g, "[SECRET]");
    const { service, loop } = await startClient({ mask });
    const { say } = startChat(CHATS[0], { loop });
    const secrets = "ana@example.com 4111 1111 1111 1111 <secret>hush hush\nhush hush</secret>";
    await say("Mail my invoice to ana@example.com");
    await say("Why?");
    for (const shift of range(8)) {
      await say(`${"word ".repeat(15 + 2 * shift)}${secrets} ${"word ".repeat(100)}`);
      await say("Why?");
    }
    await loop.flush();
    expect(service.turns.filter(({ metadata }) => metadata.follows)).toHaveLength(9);
    expect(JSON.stringify([service.searches, service.turns])).not.toMatch(/ana@|4111 |hush/);
  });

  test("stays with its own thread when many ask the same at once, and only text links the calls", async () => {
    const loop = recordingLoop();
    const model = new EchoModel({ callbacks: [new AgentLoopCallbackHandler({ loop })] });
    const chain = RunnableSequence.from([
      new MemoryInjector({ loop, historyField: "history" }),
      chatPrompt,
      model,
    ]);
    const openings = range(5).map((n) => `Do you sell the model ${n} piano?`);
    const histories = [[], ...openings.map((text) => [["user", text]])];
    await chain.batch(histories.map((history) => ({ question: "Why?", history })));
    expect(loop.turns.map(({ metadata }) => metadata.follows)).toEqual([
      undefined,
      ...openings.map((text) => [text]),
    ]);
  });
});

describe("the middleware", () => {
  async function agentWith(script, before: any[] = [], options = {}) {
    const loop = recordingLoop();
    const { model } = await startProvider("openai", script);
    const checkpointer = new MemorySaver();
    const middleware = () => [...before, agentLoopMiddleware({ loop, ...options })];
    const create = (): any =>
      createAgent({ model, tools: [lookupTool()], checkpointer, middleware: middleware() });
    return { loop, call: (input) => create().invoke(input, thread) };
  }

  test("with followUps off, searches for the last message alone", async () => {
    const { loop, call } = await agentWith(() => "Yes.", [], { followUps: false });
    for (const text of [WRAPPING, "Why?"]) await call(ask(text));
    expect([loop.searches[1].query, loop.turns[1].metadata.follows]).toEqual(["Why?", undefined]);
  });

  test("uses the history that a new thread is opened with", async () => {
    const { loop, call } = await agentWith(() => "Yes.");
    await call({
      messages: [
        ["user", WRAPPING],
        ["assistant", "Yes."],
        ["user", "Why?"],
      ],
    });
    expect(loop.searches).toMatchObject([{ query: `${WRAPPING}\nWhy?` }]);
  });

  test("keeps the context through a resume in another agent", async () => {
    const approval = humanInTheLoopMiddleware({ interruptOn: { lookup: true } });
    const { loop, call } = await agentWith(["Yes.", { tool: "lookup" }, "Because."], [approval]);
    for (const text of [WRAPPING, "Why?"]) await call(ask(text));
    await call(new Command({ resume: { decisions: [{ type: "approve" }] } }));
    expect(loop.searches.at(-1).query).toBe(`${WRAPPING}\nWhy?`);
    expect(loop.turns[1]).toMatchObject({ answer: "Because.", metadata: { follows: [WRAPPING] } });
  });

  test("finds the earlier question after a summary has replaced it", async () => {
    const summary = summarizationMiddleware({
      model: new EchoModel(),
      trigger: { messages: 3 },
      keep: { messages: 2 },
    });
    const { loop, call } = await agentWith(() => "Yes.", [summary]);
    await call(ask(WRAPPING));
    const { messages } = await call(ask("Why?"));
    expect(messages.map(({ text }) => text)).not.toContain(WRAPPING);
    expect(loop.searches[1].query).toBe(`${WRAPPING}\nWhy?`);
  });
});

describe("the injector's history", () => {
  const history = [{ role: "user", content: WRAPPING }];

  test.each([
    ["is not read unless it is named", { history }, undefined, "Why?"],
    ["may be missing", {}, "history", "Why?"],
    ["may end with the question", { history: [...history, "Why?"] }, "history", `${WRAPPING}\nWhy?`],
  ])("%s", async (_, fields, historyField, query) => {
    const loop = recordingLoop();
    const { errors, onError } = collectErrors();
    await injectMemories({ question: "Why?", ...fields }, { loop, historyField, onError });
    expect([loop.searches, errors]).toMatchObject([[{ query }], []]);
  });

  test("is reported when it is no list", async () => {
    const loop = recordingLoop();
    const { errors, onError } = collectErrors();
    await injectMemories({ question: "Why?", chat: "Human: hello" }, { loop, historyField: "chat", onError });
    expect([loop.searches, errors]).toMatchObject([[{ query: "Why?" }], [{ code: "invalid_input" }]]);
  });
});
