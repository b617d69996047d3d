// Asks the agent through LangGraph's SDK, and votes on the answer from this process.
import { Client } from "@langchain/langgraph-sdk";
import { AgentLoop } from "agentloop-langchain";
import { refundCorrection } from "../shop.js";

const loop = new AgentLoop();
await loop.annotate(refundCorrection);

const client = new Client({ apiUrl: process.env.LANGGRAPH_URL ?? "http://localhost:2024" });
const { thread_id } = await client.threads.create();
const answerId = crypto.randomUUID();

const state = await client.runs.wait(thread_id, "agent", {
  input: { messages: [{ role: "user", content: "When will my refund arrive?" }] },
  // The run's own `metadata`. The server ignores one inside `config`.
  metadata: { agentloop: { user_id: "u_42", answer_id: answerId } },
});
console.log((state as { messages: Array<{ content: unknown }> }).messages.at(-1)?.content);

await loop.feedback(answerId, { vote: "down", comment: "Mine took longer." });
await loop.close();
