// Test your own chain against LocalAgentLoop: no key, no network, no mock.
import assert from "node:assert/strict";
import { test } from "node:test";
import { AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
import { LocalAgentLoop } from "agentloop-langchain/local";
import { StandInModel } from "./model.js";
import { prompt, refundCorrection } from "./shop.js";

test("a correction reaches the model, and the turn reaches the queue", async () => {
  const loop = new LocalAgentLoop();
  const { memory_id } = await loop.annotate(refundCorrection);
  const model = new StandInModel({ callbacks: [new AgentLoopCallbackHandler({ loop })] });

  const answer = await new MemoryInjector({ loop })
    .pipe(prompt)
    .pipe(model)
    .invoke({ question: "When will my refund arrive?" });

  const [turn] = await loop.pendingTurns();
  assert.equal(answer.text, refundCorrection.correction);
  assert.deepEqual(turn?.metadata.memory_ids, [memory_id]);
});
