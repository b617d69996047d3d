import type { BaseMessageLike } from "@langchain/core/messages";
import { Runnable, type RunnableConfig, type RunnableLike } from "@langchain/core/runnables";
import { leaveToken } from "../unlinked/traits.js";
import { type UnclaimedInjections, unclaimedOn } from "../unlinked/unclaimed.js";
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

/**
 * The first step of a chain: adds the corrections that fit the question to the input.
 *
 * @example
 * // The prompt has {agentloop_memories} and {question}.
 * const chain = new MemoryInjector({ loop }).pipe(prompt).pipe(model);
 */
export class MemoryInjector<
  QueryField extends string = "question",
  OutputField extends string = "agentloop_memories",
> extends Runnable<Input<QueryField>, Output<QueryField, OutputField>> {
  static override lc_name(): string {
    return "MemoryInjector";
  }

  lc_namespace: string[] = ["agentloop_langchain", "runnables"];
  readonly #settings: InjectorSettings;
  readonly #unclaimed: UnclaimedInjections;

  constructor(options: MemoryInjectorOptions<QueryField, OutputField>) {
    // Whatever goes to super() can reach traces.
    super({});
    this.#settings = resolveInjectorOptions("MemoryInjector", options);
    this.#unclaimed = unclaimedOn(this.#settings.loop);
  }

  async invoke(
    input: Input<QueryField>,
    options?: Partial<RunnableConfig>,
  ): Promise<Output<QueryField, OutputField>> {
    leaveToken(options?.metadata);
    const run = (given: unknown, config?: RunnableConfig): Promise<Output<QueryField, OutputField>> =>
      this.#unclaimed.during(() => inject(given, this.#settings, config ?? {}, this.#unclaimed)) as Promise<
        Output<QueryField, OutputField>
      >;
    return this._callWithConfig(run, input, options);
  }

  /** The later steps of a stream copy their metadata before this one runs. */
  override transform(
    inputs: AsyncGenerator<Input<QueryField>>,
    options: Partial<RunnableConfig>,
  ): AsyncGenerator<Output<QueryField, OutputField>> {
    leaveToken(options?.metadata);
    return super.transform(inputs, options);
  }

  /** A sequence injects for a whole batch before it calls any model, even with `maxConcurrency: 1`. */
  protected override _getOptionsList<Options extends RunnableConfig & { runType?: string }>(
    options: Partial<Options> | Array<Partial<Options>>,
    length = 0,
  ): Array<Partial<Options>> {
    if (length > 1) this.#unclaimed.hasOverlapped = true;
    return super._getOptionsList(options, length);
  }

  override pipe<Next>(
    next: RunnableLike<Output<QueryField, OutputField>, Next>,
  ): Runnable<Input<QueryField>, Exclude<Next, Error>> {
    return InjectorSequence.adopt(super.pipe(next));
  }
}
