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
  const delegate = (inner, passesConfig, own = middleware()) => {
    const task = ask("Look it up.");
    const run = async (_, config) =>
      (await inner.invoke(task, passesConfig ? config : undefined)).messages.at(-1).text;
    return createAgent({ model: afterTool(say("Answer")), tools: [lookupTool(run)], middleware: own });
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
    nodeWithoutConfig: () => {
      const inner = agent();
      return graphOf((state) => inner.invoke(state));
    },
    subAgent: () => delegate(agent(), true).graph,
    subAgentWithoutConfig: () => delegate(agent(), false).graph,
    subGraphWithoutConfig: () => delegate(agent().graph, false).graph,
    twoDeep: () => delegate(delegate(agent(), false), true).graph,
    pastAPlainAgent: () => delegate(delegate(agent(), false, []), false).graph,
    underAPlainAgent: () => delegate(agent(), false, []).graph,
    subGraphUnderAPlainAgent: () => delegate(agent().graph, false, []).graph,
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

/** Nothing around their sub-agent need log, so a turn may hold its task, or be left out in doubt. */
const isUnlogged = ({ leaf }) => /underAPlainAgent/i.test(leaf);
/** Under one signal, each of these as a streamed step beside an agent that has the middleware. */
const besideAnAgent = Object.keys(leaves).map((leaf) => ({
  shapes: [leaf, "subAgent"].map((leaf) => ({ leaf, around: ["step"] })),
  users: 2,
  mode: "stream",
  handlerOn: "model",
  sharesSignal: true,
  asksTheSame: false,
  delays: [0, 3, 6],
}));

test("no fact or question crosses over, whatever the nesting", { timeout: 600_000 }, async () => {
  const crowd = fc.record({
    shapes: fc.array(shape, { minLength: 1, maxLength: 3 }),
    users: fc.integer({ min: 2, max: 5 }),
    mode: fc.constantFrom("one batch", ...Object.keys(CALL_MODES)),
    handlerOn: fc.constantFrom("call", "model"),
    sharesSignal: fc.boolean(),
    asksTheSame: fc.boolean(),
    delays: fc.array(fc.nat(6), { minLength: 3, maxLength: 7 }),
  });
  const property = fc.asyncProperty(
    crowd,
    async ({ shapes, users: count, mode, handlerOn, sharesSignal, asksTheSame, delays }) => {
      const users = range(count).map((n) => `<${n}>`);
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
      const outputs = await (mode === "one batch"
        ? apps[0].batch(questions.map(ask), configs)
        : Promise.all(
            users.map((_, n) => CALL_MODES[mode](apps[n % apps.length], ask(questions[n]), configs[n])),
          ));

      for (const sent of [...parts.prompts, ...loop.searches, ...loop.turns])
        expect(usersIn(sent).length, JSON.stringify(sent)).toBeLessThan(2);
      // A sub-agent's prompt names no user but by its facts, so those show only in what comes back.
      for (const [n, output] of outputs.entries())
        expect(usersIn(output).filter((user) => user !== users[n])).toEqual([]);
      for (const [n, user] of users.entries()) {
        if (isUnlogged(shapes[mode === "one batch" ? 0 : n % shapes.length])) continue;
        const own = loop.turns.filter(({ user_id }) => user_id === user);
        expect(own).toMatchObject([{ question: questions[n], metadata: { memory_ids: [`memory ${user}`] } }]);
      }
      if (!shapes.some(isUnlogged)) expect(loop.turns).toHaveLength(count);
    },
  );
  const examples = besideAnAgent.map((one): [any] => [one]);
  const numRuns = examples.length + Number(process.env.CROSSING_RUNS ?? 60);
  await fc.assert(property, { examples, numRuns, endOnFailure: true });
});

describe("a sub-agent of an agent that is a step of a streamed chain", () => {
  async function stream(users, { leaf, signal }) {
    const loop = recordingLoop(privateFacts(["<0>", "<1>"]));
    const { errors, onError } = collectErrors();
    const parts = partsFor(loop, onError, [3], undefined);
    const chain = parts.wrappers.step(parts.leaves[leaf]());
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

  describe.each([undefined, sharedSignal()])("where users share the signal %s,", (signal) => {
    test.each(["subAgent", "subAgentWithoutConfig", "underAPlainAgent"])(
      "gets its own user's facts: %s",
      async (leaf) => {
        expect(await stream(["<0>", "<1>"], { leaf, signal })).toEqual({
          facts: [["<0>"], ["<1>"]],
          turns: 2,
          searches: 2,
          errors: [],
        });
      },
    );

    test.each(["subGraphWithoutConfig", "pastAPlainAgent"])(
      "gets no facts when nothing links it to its call, and the fix is named: %s",
      async (leaf) => {
        const { errors, ...seen } = await stream(["<0>", "<1>"], { leaf, signal });
        expect([seen.facts.flat(), seen.turns, seen.searches]).toEqual([[], 2, 2]);
        expect(errors[0].message).toContain("Pass the tool's `config` on");
      },
    );
  });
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

test("one node that serves several users keeps each one's scope for an agent that is given no config", async () => {
  const users = ["<0>", "<1>"];
  const loop = recordingLoop(privateFacts(users));
  const agent = createAgent({ model: new Scripted("Answer"), middleware: [agentLoopMiddleware({ loop })] });
  const serve = RunnableLambda.from((user) => agent.invoke(ask(user)));
  await new StateGraph(MessagesAnnotation)
    .addNode("work", async () => {
      await Promise.all(users.map((user) => serve.invoke(user, perCall({ search_user_id: user }))));
      return {};
    })
    .addEdge("__start__", "work")
    .compile()
    .invoke({ messages: [] });
  expect(loop.searches.map(({ query, user_id }) => [query, user_id]).sort()).toEqual(
    users.map((user) => [user, user]),
  );
});
