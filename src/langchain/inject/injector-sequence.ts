import {
  ensureConfig,
  type Runnable,
  type RunnableBatchOptions,
  type RunnableConfig,
  type RunnableLike,
  RunnableSequence,
} from "@langchain/core/runnables";
import { concat } from "@langchain/core/utils/stream";
import { Call, type Ending } from "../call/call.js";
import { carriedCall, carriedIn, carry } from "../call/carried.js";
import { endCall } from "../call/end-call.js";
import { leaveToken } from "../unlinked/traits.js";
import { withBoundCallbacks } from "./bind-callbacks.js";

interface Opened {
  call: Call;
  config: RunnableConfig;
}

/** What `injector.pipe` returns: a plain sequence that hands each step its call, and sees that call end. */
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
    const { call, config } = open(ensureConfig(options));
    let ending: Ending;
    try {
      const output = await super.invoke(input, config);
      ending = { output };
      return output;
    } finally {
      endCall(call, ending);
    }
  }

  override async batch(
    inputs: Input[],
    options?: Partial<RunnableConfig> | Array<Partial<RunnableConfig>>,
    batchOptions?: RunnableBatchOptions,
  ): Promise<Output[]> {
    const opened = this._getOptionsList(options ?? {}, inputs.length).map(open);
    let outputs: Array<Output | Error> | undefined;
    try {
      outputs = await super.batch(
        inputs,
        opened.map(({ config }) => config),
        batchOptions,
      );
      return outputs as Output[];
    } finally {
      for (const [index, { call }] of opened.entries()) {
        const output = outputs?.[index];
        endCall(call, outputs && !(output instanceof Error) ? { output } : undefined);
      }
    }
  }

  override transform(
    inputs: AsyncGenerator<Input>,
    options: Partial<RunnableConfig>,
  ): AsyncGenerator<Output> {
    leaveToken(options?.metadata);
    return super.transform(inputs, options);
  }

  /** LangChain makes up a `runId` here for a caller who gave none, which must not pass for the caller's. */
  // biome-ignore lint/suspicious/noExplicitAny: its overloads differ from one release of core to the next
  override streamEvents(input: Input, options: any, ...rest: any[]): any {
    const config = ensureConfig(options);
    const metadata = { ...config.metadata };
    carry(metadata, { ...carriedIn(metadata), isUnnamed: config.runId === undefined });
    return super.streamEvents(input, { ...options, metadata }, ...rest);
  }

  override _streamIterator(input: Input, options?: RunnableConfig): AsyncGenerator<Output> {
    const { call, config } = open(ensureConfig(options));
    return following(call, super._streamIterator(input, config));
  }
}

function open(given: RunnableConfig): Opened {
  leaveToken(given.metadata);
  const call = new Call({
    outer: carriedCall(given.metadata),
    id: carriedIn(given.metadata)?.isUnnamed ? undefined : given.runId,
    isPiped: true,
  });
  const metadata = { ...given.metadata };
  carry(metadata, { call, outer: carriedIn(given.metadata) });
  return { call, config: { ...given, metadata } };
}

/** Ends the call with its stream, also when that is left early. */
async function* following<Chunk>(call: Call, stream: AsyncGenerator<Chunk>): AsyncGenerator<Chunk> {
  const chunks: unknown[] = [];
  let ending: Ending;
  try {
    for await (const chunk of stream) {
      chunks.push(chunk);
      yield chunk;
    }
    // Only a choice between replies needs the output.
    ending = { output: call.replies.length > 1 ? joinChunks(chunks) : undefined };
  } finally {
    endCall(call, ending);
  }
}

function joinChunks(chunks: unknown[]): unknown {
  const decoder = new TextDecoder();
  try {
    return chunks
      .map((chunk) => (chunk instanceof Uint8Array ? decoder.decode(chunk, { stream: true }) : chunk))
      .reduce((whole, chunk) => concat(whole as string, chunk as string));
  } catch {
    return undefined;
  }
}
