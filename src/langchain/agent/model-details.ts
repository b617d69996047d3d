// When an agent is streamed, core leaves the finish reason and the model's name off the message. Only callbacks get them.
import { BaseCallbackHandler } from "@langchain/core/callbacks/base";
import type { ChatGeneration, LLMResult } from "@langchain/core/outputs";
import type { RunnableConfig } from "@langchain/core/runnables";

const details = new WeakMap<object, Record<string, unknown>>();

class DetailsListener extends BaseCallbackHandler {
  name: string = "agentloop_model_details";

  override handleLLMEnd({ generations }: LLMResult): void {
    const { message, generationInfo } = (generations[0]?.[0] ?? {}) as Partial<ChatGeneration>;
    if (message && generationInfo) details.set(message, generationInfo);
  }
}

/** A streamed step has callbacks of its own, which its model call inherits. */
export async function keepingDetails<Result>(
  { callbacks }: RunnableConfig,
  callModel: () => Result | PromiseLike<Result>,
): Promise<Result> {
  if (!callbacks || Array.isArray(callbacks)) return callModel();
  const listener = new DetailsListener({ _awaitHandler: true, ignoreChain: true });
  callbacks.addHandler(listener, true);
  try {
    return await callModel();
  } finally {
    callbacks.removeHandler(listener);
  }
}

export function detailsOf(message: object): Record<string, unknown> | undefined {
  return details.get(message);
}
