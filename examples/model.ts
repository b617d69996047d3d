// The model of every example: a real one if a provider's key is set, else a stand-in.
import { type BaseChatModel, SimpleChatModel } from "@langchain/core/language_models/chat_models";
import type { BaseMessage } from "@langchain/core/messages";

/** Knows nothing but its prompt: it repeats the first fact in the system message, if there is one. */
export class StandInModel extends SimpleChatModel {
  _llmType(): string {
    return "stand-in";
  }

  async _call(messages: BaseMessage[]): Promise<string> {
    const system = messages.find(({ type }) => type === "system")?.text ?? "";
    // Asked for a rewrite, it strings the user's messages together.
    if (system.startsWith("Rewrite"))
      return messages.flatMap(({ type, text }) => (type === "human" ? text : [])).join(" ");
    const fact = /^- (?:Question: .*\n {2}Answer: )?(.+(\n {2}.+)*)/m.exec(system)?.[1];
    return fact ?? "As far as I know, no special rule applies.";
  }

  override bindTools(): this {
    return this;
  }
}

export async function chooseModel(): Promise<BaseChatModel> {
  if (process.env.OPENAI_API_KEY) {
    console.log("Model: OpenAI gpt-4o-mini");
    return new (await import("@langchain/openai")).ChatOpenAI({ model: "gpt-4o-mini" });
  }
  if (process.env.ANTHROPIC_API_KEY) {
    console.log("Model: Anthropic claude-haiku-4-5");
    return new (await import("@langchain/anthropic")).ChatAnthropic({ model: "claude-haiku-4-5" });
  }
  console.log(
    "Model: a stand-in that answers only from its prompt. Set OPENAI_API_KEY or ANTHROPIC_API_KEY for a real one.",
  );
  return new StandInModel({});
}
