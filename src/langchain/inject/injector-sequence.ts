import {
  ensureConfig,
  type Runnable,
  type RunnableConfig,
  type RunnableLike,
  RunnableSequence,
} from "@langchain/core/runnables";
import { withBoundCallbacks } from "./bind-callbacks.js";
import { withInjectionScope } from "./injections.js";

/** What `injector.pipe` returns: a plain sequence, in which each call's model can find its own injection. */
export class InjectorSequence<Input, Output> extends RunnableSequence<Input, Output> {
  static adopt<Input, Output>(sequence: Runnable<Input, Output>): Runnable<Input, Output> {
    return new InjectorSequence(withBoundCallbacks(sequence as RunnableSequence)) as Runnable;
  }

  /** Traces and `load` should see the class that they know. */
  override get lc_id(): string[] {
    return [...this.lc_namespace, RunnableSequence.lc_name()];
  }

  override pipe<Next>(next: RunnableLike<Output, Next>): RunnableSequence<Input, Exclude<Next, Error>> {
    return InjectorSequence.adopt(super.pipe(next)) as RunnableSequence<Input, Exclude<Next, Error>>;
  }

  override async invoke(input: Input, options?: RunnableConfig): Promise<Output> {
    return super.invoke(input, scoped(ensureConfig(options)));
  }

  override _streamIterator(input: Input, options?: RunnableConfig): AsyncGenerator<Output> {
    return super._streamIterator(input, scoped(ensureConfig(options)));
  }

  /** `batch` gets the config of each item from here. */
  protected override _getOptionsList<Options extends RunnableConfig & { runType?: string }>(
    options: Partial<Options> | Array<Partial<Options>>,
    length?: number,
  ): Array<Partial<Options>> {
    return super._getOptionsList(options, length).map(scoped);
  }
}

function scoped<Config extends RunnableConfig>(config: Config): Config {
  return { ...config, metadata: withInjectionScope(config.metadata) };
}
