// The prompt and the one correction that the examples share.
import { ChatPromptTemplate } from "@langchain/core/prompts";
import type { Annotation } from "agentloop-langchain";

export const prompt = ChatPromptTemplate.fromMessages([
  ["system", "Answer in one sentence. Trust these corrections:\n{agentloop_memories}"],
  ["user", "{question}"],
]);

export const refundCorrection: Annotation = {
  question: "How long does a refund take?",
  agent_response: "Refunds are instant.",
  correction: "A refund takes 10 business days.",
  rating: "incorrect",
};
