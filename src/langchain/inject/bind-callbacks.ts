// ChatOpenAI.withConfig returns no binding. It keeps the config in `defaultOptions`, which a streamed
// chain never reads and any other callback overwrites, so the turn would be lost. A real binding
// around such a model restores it. A step that holds no handler of ours there is left as it is,
// unless we add a callback ourselves.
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

const bindings = new WeakSet<object>();

interface Bound {
  fields: ConstructorParameters<typeof RunnableSequence>[0];
  wantsEvidence: boolean;
}

type Model = Runnable & { callbacks?: RunnableConfig["callbacks"]; defaultOptions?: RunnableConfig };

export function withBoundCallbacks({ steps, name, omitSequenceTags }: RunnableSequence): Bound {
  const wantsEvidence = hasEvidenceHandler(steps);
  const bound = repair(steps, wantsEvidence);
  const [first, middle, last] = [bound[0] as Runnable, bound.slice(1, -1), bound.at(-1) as Runnable];
  return { fields: { first, middle, last, name, omitSequenceTags }, wantsEvidence };
}

function hasEvidenceHandler(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  const { callbacks, defaultOptions, config } = value as Model & { config?: RunnableConfig };
  const handlers = [callbacks, defaultOptions?.callbacks, config?.callbacks].flatMap(handlersIn);
  return (
    handlers.some(({ wantsEvidence }) => wantsEvidence) ||
    partsOf(value).some(([, part]) => hasEvidenceHandler(part))
  );
}

function partsOf(value: object): Array<[string, unknown]> {
  if (!Runnable.isRunnable(value)) return Object.entries(value);
  return isComposite(value) ? Object.entries(value).filter(([key]) => PARTS.includes(key)) : [];
}

const isComposite = ({ lc_namespace }: Runnable): boolean => lc_namespace?.includes("runnables");

/** Returns the very same value when nothing in it needs a binding, and never changes it. */
function repair<Value>(value: Value, bindsAll: boolean): Value {
  if (typeof value !== "object" || value === null || bindings.has(value)) return value;
  if (Runnable.isRunnable(value) && !isComposite(value)) return bind(value, bindsAll) as Value;

  const changes = partsOf(value).flatMap(([key, part]) => {
    const repaired = repair(part, bindsAll);
    return repaired === part ? [] : [[key, repaired]];
  });
  if (changes.length === 0) return value;
  const blank = Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value));
  return Object.assign(blank, value, Object.fromEntries(changes));
}

function bind(model: Model, bindsAll: boolean): Runnable {
  const { callbacks, metadata, tags } = model.defaultOptions ?? {};
  if (!Array.isArray(callbacks) || (!bindsAll && handlersIn(callbacks).length === 0)) return model;
  const binding = new RunnableBinding({ bound: model, config: { callbacks, metadata, tags }, kwargs: {} });
  bindings.add(binding);
  return binding;
}
