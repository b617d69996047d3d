// ChatOpenAI.withConfig returns no binding. It keeps the config in `defaultOptions`, which a streamed
// chain never reads and any other callback overwrites, so the turn would be lost. A real binding
// around such a step restores it. A step that holds no handler of ours there is left as it is.
import {
  type Runnable,
  RunnableBinding,
  type RunnableConfig,
  RunnableSequence,
} from "@langchain/core/runnables";

export const HANDLER_NAME = "agentloop_callback_handler";

type SequenceFields = ConstructorParameters<typeof RunnableSequence>[0];

export function withBoundCallbacks({ steps, name, omitSequenceTags }: RunnableSequence): SequenceFields {
  const bound = steps.map(bindStep);
  const [first, last] = [bound[0], bound.at(-1)] as [Runnable, Runnable];
  return { first, middle: bound.slice(1, -1), last, name, omitSequenceTags };
}

const bindings = new WeakSet<Runnable>();

function bindStep(step: Runnable): Runnable {
  if (RunnableSequence.isRunnableSequence(step)) {
    const needsBinding = step.steps.some((inner) => bindStep(inner) !== inner);
    return needsBinding ? new RunnableSequence(withBoundCallbacks(step)) : step;
  }
  const config = hiddenConfig(step);
  if (!config) return step;
  const binding = new RunnableBinding({ bound: step, config, kwargs: {} });
  bindings.add(binding);
  return binding;
}

/** Also looks inside what `withRetry`, `withFallbacks` and `withStructuredOutput` put around a model. */
function hiddenConfig(step: Runnable | undefined): RunnableConfig | undefined {
  if (!step || bindings.has(step)) return undefined;
  const inside = step as {
    defaultOptions?: RunnableConfig;
    bound?: Runnable;
    runnable?: Runnable;
    steps?: unknown;
  };
  const { callbacks, metadata, tags } = inside.defaultOptions ?? {};
  if (
    Array.isArray(callbacks) &&
    callbacks.some((handler) => "name" in handler && handler.name === HANDLER_NAME)
  ) {
    return { callbacks, metadata, tags };
  }
  return hiddenConfig(
    inside.bound ?? inside.runnable ?? (Array.isArray(inside.steps) ? inside.steps[0] : undefined),
  );
}
