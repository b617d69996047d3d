// The README's chain on a real model, behind any OpenAI-compatible URL.
import { createHash } from "node:crypto";
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { ChatPromptTemplate } from "@langchain/core/prompts";
import { ChatOpenAI } from "@langchain/openai";
import { AgentLoopCallbackHandler, MemoryInjector } from "../../dist/index.js";

export const NEEDS_CHAT =
  "Left out: it needs --data FOLDER, --chat-url URL and --chat-model NAME. See docs/performance.md.";

const AT_ONCE = 8;

/** Gives `ask(messages, loop, questions)`, which resolves to the chain's answers. */
export function openChat({ "chat-url": baseURL, "chat-model": name, "chat-cache": cacheFile }) {
  const model = new ChatOpenAI({
    model: name,
    // Never OPENAI_API_KEY, which would go to whoever answers at the URL.
    apiKey: process.env.CHAT_API_KEY ?? "none",
    temperature: 0,
    maxTokens: 64,
    configuration: { baseURL, fetch: cachingFetch(cacheFile) },
  });
  return async (messages, loop, questions) => {
    const chain = new MemoryInjector({ loop, queryField: "question" })
      .pipe(ChatPromptTemplate.fromMessages(messages))
      .pipe(model.withConfig({ callbacks: [new AgentLoopCallbackHandler({ loop })] }));
    const waiting = questions.entries();
    const answers = [];
    const work = async () => {
      for (const [index, question] of waiting) answers[index] = (await chain.invoke({ question })).text;
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    return answers;
  };
}

/** Equal requests, which name the model too, are sent once. A file keeps their replies between runs. */
function cachingFetch(file) {
  const lines = file && existsSync(file) ? readFileSync(file, "utf8").split("\n").filter(Boolean) : [];
  const replies = new Map(lines.map((line) => JSON.parse(line)));
  return async (url, request) => {
    const key = createHash("sha256").update(request.body).digest("hex");
    if (!replies.has(key)) {
      const response = await fetch(url, request);
      if (!response.ok) return response;
      replies.set(key, await response.json());
      if (file) appendFileSync(file, `${JSON.stringify([key, replies.get(key)])}\n`);
    }
    return Response.json(replies.get(key));
  };
}
