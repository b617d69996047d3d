import { BaseChatModel } from "@langchain/core/language_models/chat_models";
import { AIMessage } from "@langchain/core/messages";
import { BaseRetriever } from "@langchain/core/retrievers";

let toolCalls = 0;

/** A chat model that replies with `script(prompt, messages)`: a text, or `{ tool, args }`. */
export class Scripted extends BaseChatModel {
  prompts: string[] = [];
  script: any;

  constructor(script, fields = {}) {
    super(fields);
    this.script = typeof script === "function" ? script : () => script;
  }

  _llmType() {
    return "scripted";
  }

  override bindTools(): any {
    return this;
  }

  async _generate(messages) {
    const prompt = messages.map(({ text }) => text).join("\n");
    this.prompts.push(prompt);
    const reply = await this.script(prompt, messages);
    const tool_calls = reply.tool
      ? [{ id: `call${toolCalls++}`, name: reply.tool, args: reply.args ?? {} }]
      : [];
    const text = reply.tool ? "" : reply;
    return { generations: [{ text, message: new AIMessage({ content: text, tool_calls }) }] };
  }
}

/** Calls the tool once, and then says `answer`. */
export const afterTool = (answer, tool = "lookup", args = {}) =>
  new Scripted((prompt, messages) =>
    messages.some(({ type }) => type === "tool") ? (answer.call ? answer(prompt) : answer) : { tool, args },
  );

export class Shelf extends BaseRetriever {
  lc_namespace = ["test"];
  find: any;

  constructor(find) {
    super({});
    this.find = typeof find === "function" ? find : () => find;
  }

  override async _getRelevantDocuments(query, run) {
    return this.find(query, run);
  }
}
