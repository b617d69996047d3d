import { BaseLanguageModel } from "@langchain/core/language_models/base";

// With `streaming: true` ChatOpenAI counts tokens itself, and would download a tokenizer to do so.
BaseLanguageModel.prototype.getNumTokens = async () => 1;

// A new release of a provider package may find another reason to leave the machine.
const realFetch = globalThis.fetch;
globalThis.fetch = async (input, init) => {
  const { hostname } = new URL(input instanceof Request ? input.url : input);
  if (hostname !== "127.0.0.1") throw new Error(`A test asked for ${hostname}, which is not on loopback.`);
  return realFetch(input, init);
};
