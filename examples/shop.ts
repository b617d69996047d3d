// The shop that the examples share: its prompt, its help pages and one correction.
import { Document } from "@langchain/core/documents";
import { ChatPromptTemplate } from "@langchain/core/prompts";
import { BaseRetriever } from "@langchain/core/retrievers";
import type { Annotation } from "agentloop-langchain";
import type { LocalAgentLoop } from "agentloop-langchain/local";

export const prompt = ChatPromptTemplate.fromMessages([
  [
    "system",
    "Corrections from human reviewers. Where they apply, trust them over what you know:\n{agentloop_memories}",
  ],
  ["user", "{question}"],
]);

export const refundCorrection: Annotation = {
  question: "How long does a refund take?",
  agent_response: "Refunds are instant.",
  correction: "A refund takes 10 business days.",
  // The model is shown the fact under this question, and so knows what it answers.
  applies_to: "How long does a refund take?",
  rating: "incorrect",
};

/** The page on refunds is out of date, which is why the correction was needed. */
const PAGES = { refund: "Refunds are instant.", delivery: "Delivery is free over $50." };

/** Stands where your vector store's retriever would. */
class HelpPages extends BaseRetriever {
  lc_namespace = ["shop"];

  override async _getRelevantDocuments(query: string): Promise<Document[]> {
    return Object.entries(PAGES)
      .filter(([subject]) => query.toLowerCase().includes(subject))
      .map(
        ([subject, pageContent]) => new Document({ pageContent, metadata: { source: `help/${subject}` } }),
      );
  }
}

export const helpPages = new HelpPages();

export const formatPages = (pages: Document[]): string => pages.map((page) => page.pageContent).join("\n");

/** What a reviewer would see. */
export async function printQueue(loop: LocalAgentLoop): Promise<void> {
  const turns = await loop.pendingTurns();
  console.log(`Turns to review: ${turns.length}`);
  for (const { question, agent_response, metadata } of turns) {
    const { memory_ids, documents, tool_calls } = metadata;
    console.log(JSON.stringify({ question, agent_response, memory_ids, documents, tool_calls }, null, 2));
  }
}
