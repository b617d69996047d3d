import { BytesOutputParser, StringOutputParser } from "@langchain/core/output_parsers";
import { ChatPromptTemplate } from "@langchain/core/prompts";
import { RunnableLambda, RunnablePassthrough, RunnableSequence } from "@langchain/core/runnables";
import { AgentLoopCallbackHandler, injectMemories, MemoryInjector } from "agentloop-langchain";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent } from "langchain";
import { describe, expect, test } from "vitest";
import { ask, CALL_MODES, perCall, prompt } from "../support/chains.js";
import { holdDeadlines } from "../support/deadlines.js";
import { collectErrors, drain, range, recordingLoop } from "../support/helpers.js";
import { startProvider } from "../support/provider.js";
import { Scripted, Shelf } from "./scripted.js";

const question = "And how long does that take?";
const asking = (template, model) =>
  ChatPromptTemplate.fromTemplate(template).pipe(model).pipe(new StringOutputParser());
const numberIn = (text) => text.match(/#\d+/)?.[0] ?? "";
const BUILDERS = {
  pipe: (steps) => steps.reduce((chain, step) => chain.pipe(step)),
  from: (steps) => RunnableSequence.from(steps),
};

function setUp(facts: any = ["Refunds take 10 days."]) {
  const loop = recordingLoop(facts);
  const { errors, onError } = collectErrors();
  const handler = new AgentLoopCallbackHandler({ loop, onError });
  const turns = () => loop.turns.map((turn) => [turn.question, turn.answer, turn.metadata.memory_ids]);
  return { loop, errors, handler, callbacks: [handler], turns, injector: new MemoryInjector({ loop }) };
}

/** The answering prompt holds the rewritten question and the documents, and not the user's words. */
function retrieval(
  injector,
  answering,
  { rewriter = new Scripted((text) => `Refund time ${numberIn(text)}`) } = {},
) {
  const shelf = new Shelf([{ pageContent: "Returns policy.", metadata: {} }]);
  return [
    injector,
    {
      question: asking("Rewrite: {question}", rewriter),
      agentloop_memories: (input) => input.agentloop_memories,
    },
    RunnablePassthrough.assign({
      context: async (input: any, config) => (await shelf.invoke(input.question, config))[0].pageContent,
    }),
    answering,
  ] as any[];
}
const ANSWER = "{context}\n{agentloop_memories}\nQuestion: {question}";
const answerer = (fields = {}) => new Scripted((text) => `Ten days. ${numberIn(text)}`.trim(), fields);
const grading = (model = new Scripted("good")) => [
  { answer: new RunnablePassthrough() },
  RunnablePassthrough.assign({ grade: asking("Grade: {answer}", model) }),
];

describe.each(Object.entries(BUILDERS))("built by %s", (built, build) => {
  describe.each(Object.entries(CALL_MODES))("under %s", (_, call) => {
    describe.each(["call", "answering model", "answering part"])("with the handler on the %s", (place) => {
      function chainOf({ injector, callbacks }, after: any[] = []) {
        const part = asking(ANSWER, answerer(place === "answering model" ? { callbacks } : {}));
        const chain = build([
          ...retrieval(injector, place === "answering part" ? part.withConfig({ callbacks }) : part),
          ...after,
        ]);
        return (input, config = {}) =>
          call(chain, input, place === "call" ? { ...config, callbacks } : config);
      }

      test.each([
        ["a rewriter", []],
        ["a rewriter and bytes", [new BytesOutputParser()]],
        ["a rewriter and a grader", grading()],
        ["a grader whose verdict is dropped", [...grading(), ({ answer }) => answer]],
      ])("a chain with %s gives one turn, in the user's words", async (_, after) => {
        const parts = setUp();
        await chainOf(parts, after)({ question });
        expect([parts.turns(), parts.errors]).toEqual([[[question, "Ten days.", ["m0"]]], []]);
      });

      test.each([
        ["no config", () => ({})],
        ["options", (n) => perCall({ user_id: n })],
        ["other metadata", (n) => ({ metadata: Object.freeze({ app: "shop", request: n }) })],
      ])("users at once, with %s and no facts, keep their own words", async (_, configOf) => {
        const parts = setUp([]);
        const run = chainOf(parts);
        await Promise.all(range(4).map((n) => run({ question: `And order #${n}?` }, configOf(n))));
        expect([parts.turns().sort(), parts.errors]).toEqual([
          range(4).map((n) => [`And order #${n}?`, `Ten days. #${n}`, []]),
          [],
        ]);
      });
    });

    test("ChatOpenAI as rewriter, answerer and grader gives one turn", async () => {
      const { injector, callbacks, turns } = setUp();
      const { model } = await startProvider("openai", ["Refund time", "Ten days.", "good"]);
      const chain = build([
        ...retrieval(injector, asking(ANSWER, model), { rewriter: model }),
        ...grading(model),
      ]);
      await call(chain, { question }, { callbacks });
      expect(turns()).toEqual([[question, "Ten days.", ["m0"]]]);
    });

    test("a model that translates the answer gives what the user saw", async () => {
      const { injector, callbacks, turns } = setUp();
      const translate = [(text) => ({ text }), asking("Translate: {text}", new Scripted("Dez dias."))];
      await call(
        build([...retrieval(injector, asking(ANSWER, answerer())), ...translate]),
        { question },
        { callbacks },
      );
      expect(turns()).toEqual([[question, "Dez dias.", ["m0"]]]);
    });

    test("a rewriter before the injector, or without one, leaves the user's words", async () => {
      const { injector, callbacks, turns } = setUp();
      const rewrite = RunnablePassthrough.assign({
        question: asking("Rewrite: {question}", new Scripted("Refund time")),
      });
      const start = RunnableLambda.from((input) => input);
      await call(build([start, rewrite, injector, prompt, answerer()]), { question }, { callbacks });
      await call(build([start, rewrite, asking("Q: {question}", answerer())]), { question }, { callbacks });
      const last = RunnableLambda.from((messages: any) => ({ question: messages.at(-1).content }));
      await call(build([last, rewrite, injector, prompt, answerer()]), ask(question).messages, { callbacks });
      expect(turns()).toEqual([
        [question, "Ten days.", ["m0"]],
        [question, "Ten days.", []],
        [question, "Ten days.", ["m0"]],
      ]);
    });
  });

  test("a failed answer leaves no turn of the rewriter's, and a failed grader leaves the answer", async () => {
    const { injector, callbacks, turns } = setUp();
    const failing = new Scripted(() => Promise.reject(new Error("Down.")));
    for (const steps of [
      retrieval(injector, asking(ANSWER, failing)),
      [...retrieval(injector, asking(ANSWER, answerer())), ...grading(failing)],
    ])
      await expect(build(steps).invoke({ question }, { callbacks })).rejects.toThrow("Down.");
    expect(turns()).toEqual([[question, "Ten days.", ["m0"]]]);
  });

  test("two answers side by side give one turn, and a report with the fix", async () => {
    const { injector, callbacks, turns, errors } = setUp();
    const both = {
      short: prompt.pipe(new Scripted("Ten days.")),
      long: prompt.pipe(new Scripted("About two weeks.")),
    };
    await build([injector, both]).invoke({ question }, { callbacks });
    expect([turns().length, errors]).toMatchObject([
      1,
      [{ message: expect.stringContaining("under `answer`") }],
    ]);
  });

  test("a grader that sees the facts does not pass for the answer beside it", async () => {
    const { injector, callbacks, turns } = setUp();
    const grade = asking("Does {reply} agree with {agentloop_memories}?", new Scripted("yes"));
    const steps = [{ reply: asking("{agentloop_memories} {question}", answerer()) }, { grade }];
    await build([injector, ...steps.map((step) => RunnablePassthrough.assign(step))]).invoke(
      { question },
      { callbacks },
    );
    expect(turns()).toEqual([[question, "Ten days.", ["m0"]]]);
  });

  test("one model with the handler, as rewriter and answerer, gives one turn or a report", async () => {
    const { injector, callbacks, turns, errors } = setUp();
    const model = new Scripted(
      (text) => (/^Rewrite/.test(text) ? "Refund time" : /^Grade/.test(text) ? "good" : "Ten days."),
      { callbacks },
    );
    await build([
      ...retrieval(injector, asking(ANSWER, model), { rewriter: model }),
      ...grading(model),
    ]).invoke({ question });
    expect(turns().at(-1)).toEqual([question, "Ten days.", ["m0"]]);
    expect([turns().length, errors.length]).toEqual(built === "pipe" ? [1, 0] : [2, 1]);
  });

  test("one model with the handler, which is given the bare question twice, gives one turn or a report", async () => {
    const { injector, callbacks, turns, errors } = setUp();
    const model = answerer({ callbacks });
    const rewrite = RunnablePassthrough.assign({ query: asking("{question}", model) });
    await build([injector, rewrite, prompt, model]).invoke({ question });
    expect([turns().length, errors.map(({ message }) => message)]).toEqual(
      built === "pipe" ? [1, []] : [2, [expect.stringContaining("Put the handler on the call")]],
    );
  });

  test.each(["a flush", "a minute"])("a stream that is left after the answer is logged by %s", async (by) => {
    const expire = holdDeadlines();
    const { injector, handler, callbacks, turns } = setUp();
    const inPieces = RunnableLambda.from(async function* (input, config) {
      yield* (await prompt.pipe(answerer()).invoke(input as any, config)).text;
    });
    for await (const _ of await build([injector, inPieces]).stream({ question }, { callbacks })) break;
    await (by === "a flush" ? handler.flush() : expire());
    await expect.poll(turns).toEqual([[question, "Ten days.", ["m0"]]]);
  });
});

test("calls that nothing tells apart are reported, and get no one's question", async () => {
  const { injector, callbacks, turns, errors } = setUp();
  const chain = BUILDERS.from(retrieval(injector, asking(ANSWER, answerer({ callbacks }))));
  await chain.batch(
    [{ question: "And order #1?" }, { question: "And order #2?" }],
    perCall({ tags: ["same"] }),
  );
  expect(turns().map(([asked, answer]) => numberIn(asked) === numberIn(answer))).toEqual([true, true]);
  expect(errors[0].message).toContain("Put the handler on the call");
});

describe.each(["invoke", "stream"])("a function under %s", (mode) => {
  test("that rewrites and answers one question gives one turn", async () => {
    const { injector, callbacks, turns } = setUp();
    const app = RunnableLambda.from(async (input: any, config) => {
      const standalone = await asking("Rewrite: {question}", new Scripted("Refund time")).invoke(
        input,
        config,
      );
      return injector.pipe(prompt).pipe(answerer()).invoke({ question: standalone }, config);
    });
    await CALL_MODES[mode](app, { question }, { callbacks });
    expect(turns()).toEqual([[question, "Ten days.", ["m0"]]]);
  });

  test.each(["chain", "agent", "model", "injectMemories"])(
    "that gives a list to a %s has a turn for each",
    async (kind) => {
      const { loop, injector, callbacks, turns } = setUp([]);
      const work = {
        chain: (question, config) =>
          BUILDERS.from(retrieval(injector, asking(ANSWER, answerer()))).invoke({ question }, config),
        agent: (question, config) => createAgent({ model: answerer() }).invoke(ask(question), config),
        model: (question, config) => answerer().invoke(question, config),
        injectMemories: async (question, config) =>
          prompt.pipe(answerer()).invoke(await injectMemories({ question }, loop, config), config),
      }[kind] as any;
      const questions = range(4).map((n) => `And order #${n}?`);
      const job = RunnableLambda.from((list: any, config) =>
        Promise.all(list.map((one) => work(one, config))),
      );
      await CALL_MODES[mode](job, questions, { callbacks });
      expect(turns().sort()).toEqual(questions.map((one) => [one, `Ten days. ${numberIn(one)}`, []]));
    },
  );
});

test.each([true, false])(
  "a rewriter before an agent gives one turn (middleware: %s)",
  async (hasMiddleware) => {
    const { loop, callbacks } = setUp();
    const agent = createAgent({
      model: answerer(),
      middleware: hasMiddleware ? [agentLoopMiddleware({ loop })] : [],
    });
    const chain = BUILDERS.from([
      asking("Rewrite: {question}", new Scripted("Refund time")),
      ask,
      agent.graph,
    ]);
    await drain(chain.stream({ question }, { callbacks }));
    expect(loop.turns).toMatchObject([{ question, answer: "Ten days." }]);
  },
);
