// ChatOpenAI.withConfig returns no binding. It keeps the config in `defaultOptions`, which a streamed
// chain never reads and any other callback overwrites, so the turn would be lost. A real binding
// around such a model restores it. A step that holds no handler of ours there is left as it is.
import {
  Runnable,
  RunnableBinding,
  type RunnableConfig,
  type RunnableSequence,
} from "@langchain/core/runnables";

export const HANDLER_NAME = "agentloop_callback_handler";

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

const bindings = new WeakSet<object>();

export function withBoundCallbacks({
  steps,
  name,
  omitSequenceTags,
}: RunnableSequence): ConstructorParameters<typeof RunnableSequence>[0] {
  const bound = repair(steps);
  return {
    first: bound[0] as Runnable,
    middle: bound.slice(1, -1),
    last: bound.at(-1) as Runnable,
    name,
    omitSequenceTags,
  };
}

/** Returns the very same value when nothing in it needs a binding, and never changes it. */
function repair<Value>(value: Value): Value {
  if (typeof value !== "object" || value === null || bindings.has(value)) return value;
  const isRunnable = Runnable.isRunnable(value);
  if (isRunnable && !value.lc_namespace?.includes("runnables")) return bind(value) as Value;

  const parts = Object.entries(value).filter(([key]) => !isRunnable || PARTS.includes(key));
  const changes = parts.flatMap(([key, part]) => {
    const repaired = repair(part);
    return repaired === part ? [] : [[key, repaired]];
  });
  if (changes.length === 0) return value;
  const blank = Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value));
  return Object.assign(blank, value, Object.fromEntries(changes));
}

function bind(model: Runnable): Runnable {
  const { callbacks, metadata, tags } = (model as { defaultOptions?: RunnableConfig }).defaultOptions ?? {};
  if (
    !Array.isArray(callbacks) ||
    !callbacks.some((handler) => "name" in handler && handler.name === HANDLER_NAME)
  )
    return model;
  const binding = new RunnableBinding({ bound: model, config: { callbacks, metadata, tags }, kwargs: {} });
  bindings.add(binding);
  return binding;
}
