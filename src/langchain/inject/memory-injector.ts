import type { BaseMessageLike } from "@langchain/core/messages";
import { Runnable, type RunnableConfig, type RunnableLike } from "@langchain/core/runnables";
import {
  type InjectorSettings,
  inject,
  type MemoryInjectorOptions,
  resolveInjectorOptions,
} from "./inject-memories.js";
import { InjectorSequence } from "./injector-sequence.js";

// biome-ignore lint/suspicious/noExplicitAny: other keys pass through to any prompt, which `unknown` would forbid
type PassedOn = Record<string, any>;
type Input<QueryField extends string> = Record<QueryField, BaseMessageLike | BaseMessageLike[]> & PassedOn;
type Output<QueryField extends string, OutputField extends string> = Record<QueryField, PassedOn[string]> &
  Record<OutputField, string> &
  PassedOn;

/** The first step of a chain: adds the corrections that fit the question to the input. */
export class MemoryInjector<
  QueryField extends string = "question",
  OutputField extends string = "agentloop_memories",
> extends Runnable<Input<QueryField>, Output<QueryField, OutputField>> {
  static override lc_name(): string {
    return "MemoryInjector";
  }

  lc_namespace: string[] = ["agentloop_langchain", "runnables"];
  readonly #settings: InjectorSettings;

  constructor(options: MemoryInjectorOptions<QueryField, OutputField>) {
    // Whatever goes to super() can reach traces.
    super({});
    this.#settings = resolveInjectorOptions("MemoryInjector", options);
  }

  async invoke(
    input: Input<QueryField>,
    options?: Partial<RunnableConfig>,
  ): Promise<Output<QueryField, OutputField>> {
    const run = (given: unknown, config?: RunnableConfig): Promise<Output<QueryField, OutputField>> =>
      inject(given, this.#settings, config ?? {}) as Promise<Output<QueryField, OutputField>>;
    return this._callWithConfig(run, input, options);
  }

  override pipe<Next>(
    next: RunnableLike<Output<QueryField, OutputField>, Next>,
  ): Runnable<Input<QueryField>, Exclude<Next, Error>> {
    return InjectorSequence.adopt(super.pipe(next));
  }
}
