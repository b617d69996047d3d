import { RunnableSequence } from "@langchain/core/runnables";
import { AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
import { describe, expect, test, vi } from "vitest";
import { headline, perCall, prompt } from "../support/chains.js";
import { holdDeadlines } from "../support/deadlines.js";
import { captureWarnings, collectErrors, drain, range, recordingLoop } from "../support/helpers.js";
import { startProvider } from "../support/provider.js";
import { startClient } from "../support/service.js";
import { EchoModel } from "./chats.js";

const inputs = range(22).map((n) => ({ question: `Where is order ${n}?` }));

describe("injections that no model call claims", () => {
  async function setUp(modelFor) {
    const loop = recordingLoop(["A fact."]);
    const handler = () => ({ callbacks: [new AgentLoopCallbackHandler({ loop })] });
    const model = modelFor(await startProvider("openai"), handler);
    const chain = RunnableSequence.from([new MemoryInjector({ loop }), prompt, model]);
    return { loop, chain, warnings: captureWarnings() };
  }
  const trap = ({ model }, handler) => model.withConfig(handler());

  test("warn once, and name the fix", async () => {
    const { loop, chain, warnings } = await setUp(trap);
    await chain.invoke(inputs[0]);
    for (const input of inputs) await drain(chain.stream(input));
    expect(loop.turns).toHaveLength(1);
    expect(warnings).toEqual([expect.stringMatching(/RunnableSequence\.from.*injector\.pipe/)]);
  });

  test("are given time to be claimed when calls overlap", async () => {
    const { chain, warnings } = await setUp(trap);
    const now = vi.spyOn(performance, "now").mockReturnValue(0);
    await Promise.all(inputs.map((input) => drain(chain.stream(input))));
    expect(warnings).toEqual([]);
    now.mockReturnValue(60_000);
    await drain(chain.stream(inputs[0]));
    expect(warnings).toHaveLength(1);
  });

  test.each([
    ["the handler is in the model's constructor", (_, handler) => new EchoModel(handler()), {}],
    ["the loop has no handler", () => new EchoModel(), {}],
    ["the calls are skipped", (_, handler) => handler() && new EchoModel(), perCall({ skip: true })],
  ])("raise no false alarm when %s", async (_, modelFor, config) => {
    vi.spyOn(performance, "now").mockReturnValue(0);
    const [serial, batched] = [await setUp(modelFor), await setUp(modelFor)];
    for (const input of inputs) await serial.chain.invoke(input, config);
    await batched.chain.batch(inputs, { ...config, maxConcurrency: 1 });
    expect([...serial.warnings, ...batched.warnings]).toEqual([]);
  });
});

describe("a reply of {}", () => {
  async function totalsOf(loop) {
    holdDeadlines();
    const { errors, onError } = collectErrors();
    const chain = headline(loop, new EchoModel(), { onError });
    await chain.invoke(inputs[0]);
    return { ...(await chain.handler.flush()), codes: errors.map(({ code }) => code) };
  }

  test("from a foreign loop is a dropped turn, and is reported", async () => {
    const loop = { ...recordingLoop(), logTurn: async () => ({}) };
    expect(await totalsOf(loop)).toEqual({ delivered: 0, dropped: 1, pending: 0, codes: ["turn_dropped"] });
  });

  test("from a service that took the turn is delivered by our client", async () => {
    const { loop } = await startClient({
      fetch: async (url) => Response.json(/search/.test(url) ? { memories: [] } : {}),
    });
    expect(await totalsOf(loop)).toEqual({ delivered: 1, dropped: 0, pending: 0, codes: [] });
  });
});
