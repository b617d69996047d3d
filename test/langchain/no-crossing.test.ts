// Every text that belongs to a user holds `<n>`, so whatever holds two numbers has crossed over.
import { setMaxListeners } from "node:events";
import { ChatPromptTemplate } from "@langchain/core/prompts";
import { RunnableLambda, RunnablePassthrough, RunnableSequence } from "@langchain/core/runnables";
import { MemorySaver, MessagesAnnotation, Send, StateGraph } from "@langchain/langgraph";
import { AgentLoopCallbackHandler, injectMemories, MemoryInjector } from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import fc from "fast-check";
import { createAgent } from "langchain";
import { describe, expect, test } from "vitest";
import { ask, CALL_MODES, lookupTool, perCall } from "../support/chains.js";
import { collectErrors, drain, range, recordingLoop } from "../support/helpers.js";
import { afterTool, Scripted } from "./scripted.js";

function sharedSignal() {
  const { signal } = new AbortController();
  setMaxListeners(0, signal);
  return signal;
}
const usersIn = (value) => [...new Set(JSON.stringify(value).match(/<\d+>/g))];
const ticks = async (count) => {
  for (const _ of range(count)) await new Promise(setImmediate);
};
/** A search for no one user finds everyone's private facts. */
const privateFacts =
  (users) =>
  (_query, { user_id }) =>
    (user_id ? [user_id] : users).map((user) => ({ id: `memory ${user}`, fact: `Fact of ${user}.` }));

/** Each part takes and gives `{ messages }`. */
function partsFor(loop, onError, delays, callbacks) {
  const prompts: string[] = [];
  let calls = 0;
  const say = (text) => async (prompt) => {
    prompts.push(prompt);
    await ticks(delays[calls++ % delays.length]);
    return `${text} ${usersIn(prompt)}`;
  };
  const model = (text = "Answer", fields = { callbacks }) => new Scripted(say(text), fields);
  const middleware = () => [agentLoopMiddleware({ loop, onError })];
  const template = ChatPromptTemplate.fromTemplate("{agentloop_memories}\nAnswer: {standalone}");
  const injector = () => new MemoryInjector({ loop, queryField: "messages" });
  const rewrite = RunnablePassthrough.assign({
    standalone: async ({ messages }: any, config) =>
      (await model("Reworded", {} as any).invoke(messages, config)).text,
  });
  const answer = () => [rewrite, template, model(), (reply) => ({ messages: [reply] })];
  const graphOf = (node) =>
    new StateGraph(MessagesAnnotation).addNode("n", node).addEdge("__start__", "n").compile();
  const delegate = (inner, passesConfig) => {
    const task = ask("Look it up.");
    const run = async (_, config) =>
      (await inner.invoke(task, passesConfig ? config : undefined)).messages.at(-1).text;
    return createAgent({
      model: afterTool(say("Answer")),
      tools: [lookupTool(run)],
      middleware: middleware(),
    });
  };
  const agent = () => createAgent({ model: model(), middleware: middleware() });
  const leaves = {
    pipe: () => answer().reduce((chain: any, step) => chain.pipe(step), injector()),
    from: () => RunnableSequence.from([injector(), ...answer()] as any),
    node: () =>
      graphOf(async (state, config) => {
        const { agentloop_memories } = await injectMemories(state, { loop, queryField: "messages" }, config);
        return {
          messages: [await model().invoke([["system", agentloop_memories], ...state.messages], config)],
        };
      }),
    agent: () => agent().graph,
    subAgent: () => delegate(agent(), true).graph,
    subAgentWithoutConfig: () => delegate(agent(), false).graph,
    twoDeep: () => delegate(delegate(agent(), false), true).graph,
  };
  const wrappers = {
    step: (inner) => RunnableLambda.from((input) => input).pipe(inner),
    lambda: (inner) => RunnableLambda.from((input, config) => inner.invoke(input, config)),
    batch: (inner) => RunnableLambda.from(async (input, config) => (await inner.batch([input], config))[0]),
    graph: (inner) => graphOf((state, config) => inner.invoke(state, config)),
  };
  return { prompts, leaves, wrappers };
}

const { leaves, wrappers } = partsFor(recordingLoop(), undefined, [0], undefined);
const shape = fc.record({
  leaf: fc.constantFrom(...Object.keys(leaves)),
  around: fc.array(fc.constantFrom(...Object.keys(wrappers)), { maxLength: 3 }),
});

test("no fact or question crosses over, whatever the nesting", { timeout: 600_000 }, async () => {
  const crowd = fc.record({
    shapes: fc.array(shape, { minLength: 1, maxLength: 2 }),
    mode: fc.constantFrom("one batch", ...Object.keys(CALL_MODES)),
    handlerOn: fc.constantFrom("call", "model"),
    sharesSignal: fc.boolean(),
    asksTheSame: fc.boolean(),
    delays: fc.array(fc.nat(6), { minLength: 3, maxLength: 7 }),
  });
  const property = fc.asyncProperty(
    crowd,
    async ({ shapes, mode, handlerOn, sharesSignal, asksTheSame, delays }) => {
      const users = range(5).map((n) => `<${n}>`);
      const loop = recordingLoop(privateFacts(users));
      const { onError } = collectErrors();
      const callbacks = [new AgentLoopCallbackHandler({ loop, onError, evidence: true })];
      const parts = partsFor(loop, onError, delays, handlerOn === "model" ? callbacks : undefined);
      const apps = shapes.map(({ leaf, around }) =>
        around.reduce((inner, name) => parts.wrappers[name](inner), parts.leaves[leaf]()),
      );
      const shared = {
        ...(sharesSignal && { signal: sharedSignal() }),
        ...(handlerOn === "call" && { callbacks }),
      };
      const questions = users.map((user) =>
        asksTheSame ? "What is my limit?" : `What is the limit of ${user}?`,
      );
      const configs = users.map((user) => ({
        ...shared,
        ...perCall({ user_id: user, search_user_id: user }),
      }));
      if (mode === "one batch") await apps[0].batch(questions.map(ask), configs);
      else
        await Promise.all(
          users.map((_, n) => CALL_MODES[mode](apps[n % apps.length], ask(questions[n]), configs[n])),
        );

      for (const sent of [...parts.prompts, ...loop.searches, ...loop.turns])
        expect(usersIn(sent).length, JSON.stringify(sent)).toBeLessThan(2);
      expect(
        loop.turns.map(({ user_id, question, metadata }) => [user_id, question, metadata.memory_ids]).sort(),
      ).toEqual(users.map((user, n) => [user, questions[n], [`memory ${user}`]]));
    },
  );
  await fc.assert(property, { numRuns: Number(process.env.CROSSING_RUNS ?? 60), endOnFailure: true });
});

describe("a sub-agent of an agent that is a step of a streamed chain", () => {
  async function stream(users, { passesConfig, signal }: any) {
    const loop = recordingLoop(privateFacts(["<0>", "<1>"]));
    const { errors, onError } = collectErrors();
    const parts = partsFor(loop, onError, [3], undefined);
    const chain = parts.wrappers.step(parts.leaves[passesConfig ? "subAgent" : "subAgentWithoutConfig"]());
    await Promise.all(
      users.map((user) =>
        drain(chain.stream(ask("My limit?"), { signal, ...perCall({ search_user_id: user }) })),
      ),
    );
    const inner = parts.prompts.filter((prompt) => prompt.includes("Look it up."));
    return {
      facts: inner.map(usersIn).sort(),
      turns: loop.turns.length,
      searches: loop.searches.length,
      errors,
    };
  }

  test.each([undefined, sharedSignal()])("works as under invoke, with the signal %s", async (signal) => {
    expect(await stream(["<0>", "<1>"], { passesConfig: true, signal })).toEqual({
      facts: [["<0>"], ["<1>"]],
      turns: 2,
      searches: 2,
      errors: [],
    });
  });

  test.each([undefined, sharedSignal()])(
    "gets no facts when its tool drops the config and users share the signal %s, and the fix is named",
    async (signal) => {
      const { errors, ...seen } = await stream(["<0>", "<1>"], { signal });
      expect(seen).toEqual({ facts: [[], []], turns: 2, searches: 2 });
      expect(errors[0].message).toContain("Pass the tool's `config` on");
    },
  );
});

test.each(["chain", "model"])(
  "two calls of a %s with one runId swap nothing, and are reported",
  async (kind) => {
    const loop = recordingLoop(privateFacts([]));
    const { errors, onError } = collectErrors();
    const parts = partsFor(loop, onError, [5, 1], undefined);
    const shared = {
      runId: crypto.randomUUID(),
      callbacks: [new AgentLoopCallbackHandler({ loop, onError })],
    };
    const [app, inputOf] =
      kind === "chain"
        ? [parts.leaves.from(), ask]
        : [new Scripted((prompt) => ticks(prompt === "<0>" ? 5 : 2).then(() => prompt)), (text) => text];
    await Promise.all(
      ["<0>", "<1>"].map((user) =>
        app.invoke(inputOf(user), { ...shared, ...perCall({ search_user_id: user }) }),
      ),
    );
    expect(loop.turns.filter((turn) => usersIn(turn).length > 1)).toEqual([]);
    expect(errors[0].message).toContain("same `runId`");
  },
);

test("an agent with a thread of its own, asked several things at once in one run, keeps them apart", async () => {
  const loop = recordingLoop((query) => [`Fact of ${query}`]);
  const model = afterTool((prompt) => `${usersIn(prompt)}`);
  const middleware = [agentLoopMiddleware({ loop })];
  const agent = createAgent({ model, tools: [lookupTool()], middleware, checkpointer: true });
  const askAll = (user) => agent.invoke(ask(user)).then(({ messages }) => ({ messages: messages.slice(-1) }));
  await new StateGraph(MessagesAnnotation)
    .addNode("work", ({ user }: any) => askAll(user))
    .addConditionalEdges("__start__", () => ["<0>", "<1>"].map((user) => new Send("work", { user })))
    .compile({ checkpointer: new MemorySaver() })
    .invoke({ messages: [] }, { configurable: { thread_id: "t" } });
  expect(loop.turns.map(({ question, answer }) => [question, answer]).sort()).toEqual([
    ["<0>", "<0>"],
    ["<1>", "<1>"],
  ]);
});
