// The bindings that `injector.pipe` puts around its steps, so that a handler on a model misses nothing.
import type { BaseCallbackHandler } from "@langchain/core/callbacks/base";
import {
  Runnable,
  RunnableBinding,
  type RunnableConfig,
  type RunnableSequence,
} from "@langchain/core/runnables";
import { handlersIn } from "../call/run-tree.js";

/** Where core's sequences, maps, branches, bindings and fallbacks keep their parts. */
const PARTS = [
  "first",
  "middle",
  "last",
  "steps",
  "mapper",
  "bound",
  "runnable",
  "fallbacks",
  "branches",
  "default",
];
/** Steps in these namespaces call no retriever or tool, and are slower with a callback than without. */
const NO_EVIDENCE = ["prompts", "output_parsers", "chat_models", "llms", "runnables"];

type Step = Runnable &
  Partial<Pick<RunnableConfig, "callbacks"> & Record<"defaultOptions" | "config", RunnableConfig>>;

type Listener = BaseCallbackHandler | undefined;

const bindings = new WeakSet<object>();

export function withBoundCallbacks({
  steps,
  name,
  omitSequenceTags,
}: RunnableSequence): ConstructorParameters<typeof RunnableSequence>[0] {
  const bound = rebind(steps, listenerIn(steps));
  return {
    first: bound[0] as Runnable,
    middle: bound.slice(1, -1),
    last: bound.at(-1) as Runnable,
    name,
    omitSequenceTags,
  };
}

/** The listener of the first handler in there that wants evidence. */
function listenerIn(value: unknown): Listener {
  if (typeof value !== "object" || value === null) return undefined;
  const { callbacks, defaultOptions, config } = value as Step;
  const handlers = [callbacks, defaultOptions?.callbacks, config?.callbacks].flatMap(handlersIn);
  return (
    handlers.find(({ listener }) => listener)?.listener?.() ??
    partsOf(value)
      .map(([, part]) => listenerIn(part))
      .find(Boolean)
  );
}

function partsOf(value: object): Array<[string, unknown]> {
  if (!Runnable.isRunnable(value)) return Object.entries(value);
  const isComposite = value.lc_namespace?.includes("runnables");
  return isComposite ? Object.entries(value).filter(([key]) => PARTS.includes(key)) : [];
}

/** Returns the very same value when nothing in it needs a binding, and never changes it. */
function rebind<Value>(value: Value, listener: Listener): Value {
  if (typeof value !== "object" || value === null || bindings.has(value)) return value;
  const parts = partsOf(value);
  if (Runnable.isRunnable(value) && parts.length === 0) return bind(value, listener) as Value;

  const changes = parts.flatMap(([key, part]) => {
    const bound = rebind(part, listener);
    return bound === part ? [] : [[key, bound]];
  });
  if (changes.length === 0) return value;
  const blank = Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value));
  return Object.assign(blank, value, Object.fromEntries(changes));
}

function bind(step: Step, listener: Listener): Runnable {
  // ChatOpenAI.withConfig returns no binding. It keeps the config in `defaultOptions`, which a streamed
  // chain never reads and any other callback overwrites, so the turn would be lost.
  const { callbacks, metadata, tags } = step.defaultOptions ?? {};
  const hidesHandler = Array.isArray(callbacks) && handlersIn(callbacks).length > 0;
  const mayRetrieve = "func" in step || !step.lc_namespace?.some((name) => NO_EVIDENCE.includes(name));
  const listens = listener && mayRetrieve ? { callbacks: [listener] } : undefined;
  const config = hidesHandler ? { callbacks, metadata, tags } : listens;
  if (!config) return step;
  const binding = new RunnableBinding({ bound: step, kwargs: {}, config });
  bindings.add(binding);
  return binding;
}
