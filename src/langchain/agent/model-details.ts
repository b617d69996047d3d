// When an agent is streamed, core leaves the finish reason and the model's name off the message. Only callbacks get them.
import { BaseCallbackHandler } from "@langchain/core/callbacks/base";
import type { ChatGeneration, LLMResult } from "@langchain/core/outputs";
import type { RunnableConfig } from "@langchain/core/runnables";

export class ModelDetails extends BaseCallbackHandler {
  name: string = "agentloop_model_details";
  readonly byMessage: Map<object, Record<string, unknown>> = new Map();

  constructor() {
    super({ _awaitHandler: true, ignoreChain: true });
  }

  override copy(): this {
    return this;
  }

  override handleLLMEnd({ generations }: LLMResult): void {
    const { message, generationInfo } = (generations[0]?.[0] ?? {}) as Partial<ChatGeneration>;
    if (message && generationInfo) this.byMessage.set(message, generationInfo);
  }

  /** A streamed step has callbacks of its own, which its model call inherits. */
  async during<Result>(
    { callbacks }: RunnableConfig,
    callModel: () => Result | PromiseLike<Result>,
  ): Promise<Result> {
    if (!callbacks || Array.isArray(callbacks)) return callModel();
    callbacks.addHandler(this, true);
    try {
      return await callModel();
    } finally {
      callbacks.removeHandler(this);
    }
  }
}
