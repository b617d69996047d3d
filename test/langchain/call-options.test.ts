import { CallbackManager } from "@langchain/core/callbacks/manager";
import { AgentLoopRetriever, injectMemories, MemoryInjector, memorySearchTool } from "agentloop-langchain";
import { describe, expect, test } from "vitest";
import { perCall } from "../support/chains.js";
import { collectErrors, recordingLoop } from "../support/helpers.js";

const question = "What is the limit?";

function inherited(agentloop) {
  const callbacks = new CallbackManager();
  callbacks.addMetadata({ agentloop });
  return { callbacks, metadata: { replaced: true } };
}

describe.each(
  Object.entries({
    injector: (options, config) => new MemoryInjector(options).invoke({ question }, config),
    injectMemories: (options, config) => injectMemories({ question }, options, config),
    retriever: (options, config) => new AgentLoopRetriever(options).invoke(question, config),
    tool: (options, config) => memorySearchTool(options).invoke({ query: question }, config),
  }),
)("metadata.agentloop, as the %s reads it,", (_, run) => {
  test("keeps an outer call's scope when only the callbacks still have it", async () => {
    const loop = recordingLoop();
    await run({ loop }, inherited({ search_user_id: "outer" }));
    await run({ loop }, { ...inherited({ search_user_id: "outer" }), ...perCall({ searchUserId: "own" }) });
    expect(loop.searches.map(({ user_id }) => user_id)).toEqual(["outer", "own"]);
  });

  test("reports a bad key and applies the rest", async () => {
    const loop = recordingLoop();
    const { errors, onError } = collectErrors();
    await run({ loop, onError }, perCall({ typo: 1, search: { limit: 1 } }));
    expect([errors, loop.searches]).toMatchObject([[{ code: "invalid_input" }], [{ limit: 1 }]]);
  });
});
