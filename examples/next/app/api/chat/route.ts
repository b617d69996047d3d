import { ChatPromptTemplate } from "@langchain/core/prompts";
import { ChatOpenAI } from "@langchain/openai";
import { AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
import { createUIMessageStream, createUIMessageStreamResponse, type UIMessage } from "ai";
import { after } from "next/server";
import { getLoop } from "../../../lib/loop";

const prompt = ChatPromptTemplate.fromMessages([
  [
    "system",
    "Corrections from human reviewers. Where they apply, trust them over what you know:\n{agentloop_memories}",
  ],
  ["placeholder", "{messages}"],
]);

/** The browser sends these, so none may pass for a system message. */
const forPrompt = ({ role, parts }: UIMessage) => ({
  role: role === "assistant" ? role : "user",
  content: parts.map((part) => (part.type === "text" ? part.text : "")).join(""),
});

export async function POST(request: Request): Promise<Response> {
  const { messages }: { messages: UIMessage[] } = await request.json();
  const loop = getLoop();
  const chain = new MemoryInjector({ loop, queryField: "messages" })
    .pipe(prompt)
    .pipe(new ChatOpenAI({ model: "gpt-4o-mini" }));

  const handler = new AgentLoopCallbackHandler({ loop });
  // Runs once the answer has been sent, and keeps a serverless function alive until the turn is stored.
  after(() => handler.flush());

  // The message in the browser and the turn in the queue get the same id, which is all that a vote needs.
  const answerId = crypto.randomUUID();
  const answer = await chain.stream(
    { messages: messages.map(forPrompt) },
    { callbacks: [handler], metadata: { agentloop: { answer_id: answerId } }, signal: request.signal },
  );
  const stream = createUIMessageStream({
    generateId: () => answerId,
    async execute({ writer }) {
      writer.write({ type: "start" });
      writer.write({ type: "text-start", id: "text" });
      for await (const { text } of answer) writer.write({ type: "text-delta", id: "text", delta: text });
      writer.write({ type: "text-end", id: "text" });
    },
  });
  return createUIMessageStreamResponse({ stream });
}
