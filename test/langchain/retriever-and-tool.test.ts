import { BaseRetriever } from "@langchain/core/retrievers";
import { AgentLoopRetriever, memorySearchTool } from "agentloop-langchain";
import { createAgent } from "langchain";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { ask, perCall } from "../support/chains.js";
import { collectErrors, drain, recordingLoop } from "../support/helpers.js";
import { startProvider } from "../support/provider.js";

const memory = {
  id: "m1",
  fact: "It is 5.",
  score: 0.8,
  tags: ["pix"],
  source: "a1",
  created_at: "2026-01-01",
};

describe("AgentLoopRetriever", () => {
  test("gives a document for each memory, and emits retriever events", async () => {
    const retriever = new AgentLoopRetriever({ loop: recordingLoop([memory]) });
    const events = await drain(retriever.streamEvents("limit", { version: "v2" }));
    const { id, fact, ...metadata } = memory;
    expect(retriever).toBeInstanceOf(BaseRetriever);
    expect(events.map(({ event, name }) => `${event} ${name}`)).toEqual([
      "on_retriever_start AgentLoopRetriever",
      "on_retriever_end AgentLoopRetriever",
    ]);
    expect(events[1].data.output).toEqual([{ id, pageContent: fact, metadata }]);
  });

  test("keeps concurrent calls' options apart, and works as a tool", async () => {
    const loop = recordingLoop([memory]);
    const retriever = new AgentLoopRetriever({ loop, userId: "default", tags: ["pix"] });
    await retriever.batch(
      ["a", "b", "c"],
      [perCall({ search_user_id: "u1", search: { limit: 1 } }), perCall({ search: false }), {}],
    );
    expect(loop.searches).toEqual([
      { query: "a", user_id: "u1", limit: 1, tags: ["pix"] },
      { query: "c", user_id: "default", limit: 3, tags: ["pix"] },
    ]);
    expect(
      await retriever.asTool({ name: "recall", schema: z.string() }).invoke({ input: "d" } as any),
    ).toHaveLength(1);
  });
});

describe("memorySearchTool", () => {
  test("the model gives the query and cannot set user or tags", async () => {
    const loop = recordingLoop([memory]);
    const args = { query: "limit", user_id: "someone else", userId: "x", tags: ["secret"] };
    const { model, requests } = await startProvider("openai", [{ tool: "search_memories", args }, "Five."]);
    const agent = createAgent({ model, tools: [memorySearchTool({ loop, tags: ["pix"] })] });
    await agent.invoke(ask("Limit?"), perCall({ search_user_id: "u1" }));
    expect(Object.keys(requests[0].tools[0].function.parameters.properties)).toEqual(["query"]);
    expect(loop.searches).toEqual([{ query: "limit", limit: 3, user_id: "u1", tags: ["pix"] }]);
    expect(requests[1].messages.at(-1).content).toBe("- It is 5.");
  });
});

describe.each([
  ["retriever", (options) => new AgentLoopRetriever(options), "limit", []],
  ["tool", memorySearchTool, { query: "limit" }, "(none yet)"],
])("the %s", (_, create: any, input, nothing) => {
  test("fails open", async () => {
    const { errors, onError } = collectErrors();
    expect(await create({ loop: recordingLoop(() => JSON.parse("{")), onError }).invoke(input)).toEqual(
      nothing,
    );
    expect(errors).toMatchObject([{ code: "search_failed" }]);
  });

  test("rejects on the caller's abort", async () => {
    const searcher = create({ loop: recordingLoop(() => new Promise(() => {})) });
    await expect(searcher.invoke(input, { signal: AbortSignal.timeout(20) })).rejects.toThrow();
  });

  test("refuses an unusable userId at construction", () => {
    expect(() => create({ loop: recordingLoop(), userId: "" })).toThrow(/`userId` must be/);
  });
});
