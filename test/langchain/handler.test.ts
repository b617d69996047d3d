import { BaseCallbackHandler } from "@langchain/core/callbacks/base";
import { AIMessage, HumanMessage } from "@langchain/core/messages";
import { StringOutputParser } from "@langchain/core/output_parsers";
import { ChatPromptTemplate, PromptTemplate } from "@langchain/core/prompts";
import { RunnableBranch, RunnablePassthrough, RunnableSequence } from "@langchain/core/runnables";
import { FakeListChatModel, FakeLLM } from "@langchain/core/utils/testing";
import { AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { CALL_MODES, headline, lookupTool, perCall, prompt } from "../support/chains.js";
import { collectErrors, drain, range, recordingLoop } from "../support/helpers.js";
import { PROVIDERS, startProvider } from "../support/provider.js";

const question = "What is the limit?";
const wrapped = ChatPromptTemplate.fromMessages([
  ["user", "Facts:\n{agentloop_memories}\nAnswer this: {question}"],
]);

describe.each(PROVIDERS)("with %s", (kind) => {
  describe.each(Object.entries(CALL_MODES))("under %s", (_, call) => {
    test.each([false, true])("the headline chain logs one turn; other tracer: %s", async (traced) => {
      const loop = recordingLoop(["It is 5."]);
      const { model } = await startProvider(kind);
      const callbacks = traced ? [BaseCallbackHandler.fromMethods({})] : undefined;
      await call(headline(loop, model), { question }, { callbacks, ...perCall({ user_id: "u_42" }) });
      expect(loop.turns).toEqual([
        {
          question,
          answer: "An answer.",
          user_id: "u_42",
          metadata: {
            model: expect.stringMatching(/gpt|claude/),
            latency_ms: expect.any(Number),
            token_usage: { input_tokens: 11, output_tokens: 7, total_tokens: 18 },
            run_id: expect.any(String),
            memory_ids: ["m0"],
          },
        },
      ]);
    });

    test.each(["chain", "call", "constructor", "nested", "retry"])(
      "placed on the %s, it logs the raw question",
      async (place) => {
        const loop = recordingLoop(["It is 5."]);
        const { model, create } = await startProvider(kind);
        const callbacks = [new AgentLoopCallbackHandler({ loop })];
        const injector = new MemoryInjector({ loop });
        const sequence = (last) => RunnableSequence.from([injector, wrapped, last, new StringOutputParser()]);
        const chain = {
          chain: () => sequence(model).withConfig({ callbacks }),
          call: () => sequence(model),
          constructor: () => sequence(create({ callbacks })),
          nested: () => injector.pipe(wrapped.pipe(model.withConfig({ callbacks }))),
          retry: () => injector.pipe(wrapped).pipe(model.withConfig({ callbacks }).withRetry()),
        }[place]();
        await call(chain, { question }, place === "call" ? { callbacks } : {});
        expect(loop.turns).toMatchObject([
          { question, answer: "An answer.", metadata: { memory_ids: ["m0"] } },
        ]);
      },
    );

    test("a tool step is no turn, and the answer after it is", async () => {
      const loop = recordingLoop();
      const { model } = await startProvider(kind, [{ text: "Checking", tool: "lookup" }, "done"]);
      const chain = headline(loop, model.bindTools([lookupTool()]));
      await call(chain, { question });
      await call(chain, { question });
      expect(loop.turns).toMatchObject([{ question, answer: "done" }]);
    });

    test("a forced call of a real tool is no turn", async () => {
      const loop = recordingLoop();
      const { model } = await startProvider(kind, [{ tool: "lookup" }]);
      await call(headline(loop, model.bindTools([lookupTool()], { tool_choice: "lookup" })), { question });
      expect(loop.turns).toEqual([]);
    });

    test("structured output is logged as its JSON", async () => {
      const loop = recordingLoop();
      const { model } = await startProvider(kind, [{ tool: "Limit", args: { limit: 5 } }]);
      const structured = model.withStructuredOutput(z.object({ limit: z.number() }), {
        name: "Limit",
        method: "functionCalling",
      });
      await call(headline(loop, structured), { question });
      expect(loop.turns).toMatchObject([{ question, answer: '{"limit":5}' }]);
    });

    test("a cut-off reply and a refusal each fire a signal", async () => {
      const loop = recordingLoop();
      const { model } = await startProvider(kind, [
        { text: "It is", cutOff: true },
        { refusal: "I cannot help." },
      ]);
      const chain = headline(loop, model, { sampleRate: 0 });
      await call(chain, { question });
      await call(chain, { question });
      expect(loop.turns.map(({ signals }) => signals)).toEqual([{ truncated: true }, { refusal: true }]);
    });
  });

  test("tokens still stream one by one", async () => {
    const { model } = await startProvider(kind);
    const chunks = await drain(
      headline(recordingLoop(), model).pipe(new StringOutputParser()).stream({ question }),
    );
    expect(chunks.filter(Boolean)).toEqual(["An a", "nswe", "r."]);
  });

  test.each(["break", "abort"])("a stream left by %s logs no fragment", async (way) => {
    const loop = recordingLoop();
    const { model } = await startProvider(kind, [{ text: "A long answer.", hang: true }, "Whole."]);
    const chain = headline(loop, model);
    const controller = new AbortController();
    const leave = async () => {
      for await (const chunk of await chain.stream({ question }, { signal: controller.signal })) {
        if (chunk.text && way === "break") break;
        if (chunk.text) setTimeout(() => controller.abort(), 10);
      }
    };
    await leave().catch(() => {});
    await chain.invoke({ question });
    expect(loop.turns).toMatchObject([{ answer: "Whole." }]);
  });

  test("a failed model and its fallback give one turn", async () => {
    const loop = recordingLoop(["It is 5."]);
    const { model, create } = await startProvider(kind, [{ status: 400 }, "Second."]);
    await headline(loop, model.withFallbacks([create()]), {}, wrapped).invoke({ question });
    expect(loop.turns).toMatchObject([{ question, answer: "Second.", metadata: { memory_ids: ["m0"] } }]);
  });
});

describe("one question, one turn", () => {
  test.each(["pipe", "from"])(
    "20 concurrent users finishing in reverse keep their own turns, built by %s",
    async (built) => {
      const loop = recordingLoop((query) => [{ id: `id ${query}`, fact: `about ${query}.` }]);
      const releases: any[] = [];
      const { model, create } = await startProvider("openai", async ({ userText }) => {
        await new Promise((release) => releases.unshift(release) === 20 && releases.map((next) => next()));
        return `re ${userText.split("this: ")[1]}`;
      });
      const callbacks = [new AgentLoopCallbackHandler({ loop })];
      const chain =
        built === "pipe"
          ? headline(loop, model, {}, wrapped)
          : RunnableSequence.from([new MemoryInjector({ loop }), wrapped, create({ callbacks })]);
      await Promise.all(
        range(20).map((n) => chain.invoke({ question: `order ${n}` }, perCall({ user_id: n }))),
      );
      expect(loop.turns.toSorted((first, second) => first.user_id - second.user_id)).toMatchObject(
        range(20).map((n) => ({
          question: `order ${n}`,
          answer: `re order ${n}`,
          metadata: { memory_ids: [`id order ${n}`] },
        })),
      );
    },
  );

  test("a batch with one config and no facts keeps questions apart that contain each other", async () => {
    const loop = recordingLoop();
    const { model } = await startProvider("openai", ({ userText }) => userText.split("this: ")[1]);
    const questions = ["limit", "limit at night", "Answer", "Facts"];
    await headline(loop, model, {}, wrapped).batch(
      questions.map((text) => ({ question: text })),
      perCall({ user_id: "u" }),
    );
    expect(loop.turns.map((turn) => [turn.question, turn.answer]).sort()).toEqual(
      questions.map((text) => [text, text]).sort(),
    );
  });

  test("two handlers on one loop log one turn, and the same question twice gives two", async () => {
    const loop = recordingLoop();
    const chain = headline(loop, (await startProvider("openai")).model);
    for (const count of [1, 2]) {
      await chain.invoke({ question }, { callbacks: [new AgentLoopCallbackHandler({ loop })] });
      expect(loop.turns).toHaveLength(count);
    }
  });

  test("a call without an injector logs its own last user message and no memories", async () => {
    const loop = recordingLoop(["It is 5."]);
    await new MemoryInjector({ loop }).invoke({ question: "limit" });
    const { model } = await startProvider("openai");
    await model.invoke("Translate: limit", { callbacks: [new AgentLoopCallbackHandler({ loop })] });
    expect(loop.turns).toMatchObject([{ question: "Translate: limit", metadata: { memory_ids: [] } }]);
  });

  test.each(["invoke", "stream"])(
    "only text is logged, without images or reasoning, under %s",
    async (mode) => {
      const loop = recordingLoop();
      const { model } = await startProvider("anthropic", [
        { thinking: "Hmm.", text: ["A cat", ", asleep."] },
      ]);
      const image = { type: "image_url", image_url: { url: "data:image/png;base64,AAAA" } };
      const message = new HumanMessage({ content: [{ type: "text", text: "What is this?" }, image] });
      await CALL_MODES[mode](model, [message], { callbacks: [new AgentLoopCallbackHandler({ loop })] });
      expect(loop.turns).toMatchObject([{ question: "What is this?", answer: "A cat, asleep." }]);
    },
  );

  test.each([prompt, PromptTemplate.fromTemplate("{agentloop_memories}\nQ: {question}\nA:")])(
    "a text model logs the raw question: %#",
    async (template) => {
      const loop = recordingLoop(["It is 5."]);
      await headline(loop, new FakeLLM({ response: "Five." }), {}, template).invoke({ question });
      expect(loop.turns).toMatchObject([{ question, answer: "Five.", metadata: { memory_ids: ["m0"] } }]);
    },
  );

  test("a loop that hangs or throws does not touch the answer", async () => {
    const { errors, onError } = collectErrors();
    for (const logTurn of [() => new Promise(() => {}), () => JSON.parse("{")]) {
      const chain = headline({ ...recordingLoop(), logTurn }, new FakeLLM({ response: "Five." }), {
        onError,
      });
      expect(await chain.invoke({ question })).toBe("Five.");
    }
    expect(errors).toMatchObject([{ code: "turn_dropped" }]);
  });
});

test.each(
  Object.entries({
    map: (step) => ({ answer: step }),
    assign: (step) => RunnablePassthrough.assign({ answer: step }),
    branch: (step) => RunnableBranch.from([[() => true, step], () => "unused"]),
    retry: (step) => step.withRetry(),
  }),
)(
  "ChatOpenAI.withConfig inside a %s still logs a streamed turn, and its sibling none",
  async (_, wrap: any) => {
    const loop = recordingLoop();
    const { model } = await startProvider("openai");
    const step = prompt.pipe(model.withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })] }));
    await drain(
      new MemoryInjector({ loop })
        .pipe({ logged: wrap(step), sibling: prompt.pipe(model) })
        .stream({ question }),
    );
    expect(loop.turns).toMatchObject([{ question }]);
  },
);

test("commentary of the Responses API is not part of the answer, as blocks or merged by streaming", async () => {
  const loop = recordingLoop();
  const handler = new AgentLoopCallbackHandler({ loop });
  const parts = [
    { phase: "commentary", text: "Let me check. " },
    { phase: "final_answer", text: "Five." },
  ];
  const output = parts.map(({ phase, text }) => ({
    type: "message",
    phase,
    content: [{ type: "output_text", text }],
  }));
  for (const fields of [
    { content: parts.map((part) => ({ type: "text", ...part })) },
    { content: "Let me check. Five.", response_metadata: { output } },
  ]) {
    const model = Object.assign(new FakeListChatModel({ responses: [] }), {
      _generate: async () => ({ generations: [{ text: "", message: new AIMessage(fields) }] }),
    });
    await model.invoke(question, { callbacks: [handler] });
  }
  expect(loop.turns.map(({ answer }) => answer)).toEqual(["Five.", "Five."]);
});
