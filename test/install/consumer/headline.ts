import type { BaseChatModel } from "@langchain/core/language_models/chat_models";
import { ChatPromptTemplate } from "@langchain/core/prompts";
import {
  AgentLoopCallbackHandler,
  type AgentLoopCallbackHandlerOptions,
  MemoryInjector,
} from "agentloop-langchain";

const prompt = ChatPromptTemplate.fromMessages([["user", "{agentloop_memories}\n{question}"]]);

export async function askHeadline(
  model: BaseChatModel,
  options: AgentLoopCallbackHandlerOptions,
): Promise<string> {
  const chain = new MemoryInjector({ loop: options.loop, queryField: "question" })
    .pipe(prompt)
    .pipe(model.withConfig({ callbacks: [new AgentLoopCallbackHandler(options)] }));
  // @ts-expect-error A misspelled input key is a type error.
  const _misspelled: Parameters<typeof chain.invoke>[0] = { qestion: "" };

  let answer = "";
  const config = { metadata: { agentloop: { user_id: "u_42" } } };
  for await (const chunk of await chain.stream({ question: "What is the limit?" }, config))
    answer += chunk.text;
  return answer;
}
