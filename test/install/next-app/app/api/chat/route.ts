import { StringOutputParser } from "@langchain/core/output_parsers";
import { ChatPromptTemplate } from "@langchain/core/prompts";
import { ChatOpenAI } from "@langchain/openai";
import { AgentLoopCallbackHandler, MemoryInjector } from "agentloop-langchain";
import { after } from "next/server";
import { getLoop } from "../../../lib/loop";

const prompt = ChatPromptTemplate.fromMessages([
  ["system", "Answer briefly. These corrections may apply:\n{agentloop_memories}"],
  ["user", "{question}"],
]);

export async function POST(request: Request): Promise<Response> {
  const { question } = await request.json();
  const loop = getLoop();
  const handler = new AgentLoopCallbackHandler({ loop });
  const chain = new MemoryInjector({ loop, queryField: "question" })
    .pipe(prompt)
    .pipe(new ChatOpenAI({ model: "gpt-4o" }))
    .pipe(new StringOutputParser());

  // Runs once the answer has been sent, and keeps a serverless function alive until the turn is stored.
  after(() => handler.flush());

  const answer = await chain.stream({ question }, { callbacks: [handler], signal: request.signal });
  return new Response(answer.pipeThrough(new TextEncoderStream()), {
    headers: { "Content-Type": "text/plain; charset=utf-8" },
  });
}
