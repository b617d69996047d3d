// Anthropic and Bedrock reuse a prompt only up to a marker that an earlier request set. Cache middleware marks
// the end, after the facts, which the next turn will not have. So one more marker goes just before them.
import type { BaseMessage } from "@langchain/core/messages";
import { type Runnable, RunnableBinding, RunnableLambda } from "@langchain/core/runnables";
import { isRecord } from "../../support/is-record.js";
import { roleOf } from "../read/messages.js";
import { type Block, blocksOf, withContent } from "./message-content.js";

/** Both providers refuse a request with more. */
const MAX_MARKERS = 4;

interface CacheControl {
  ttl?: string;
}

interface Marking {
  /** Markers that the provider's class adds by itself, when the facts are in a message of this role. */
  automatic(role: string | undefined, isLast: boolean): number;
  /** The blocks with a marker at their end. */
  mark(blocks: Block[], control: CacheControl, modelId: string): Block[];
}

const ANTHROPIC: Marking = {
  automatic: () => 1,
  mark: (blocks, cache_control) => blocks.with(-1, { ...blocks.at(-1), cache_control }),
};

const BEDROCK: Marking = {
  // It marks the tools, the system message and the last message, unless they have a marker.
  automatic: (role, isLast) => (role === "system" || isLast ? 2 : 3),
  // Nova takes no lifetime.
  mark: (blocks, { ttl }, modelId) => [
    ...blocks,
    { cachePoint: { type: "default", ...(ttl === "1h" && !/amazon\.nova/i.test(modelId) && { ttl }) } },
  ],
};

/** By the name of the class, or of the provider given to `initChatModel`. */
const MARKINGS = new Map<unknown, Marking>([
  ["ChatAnthropic", ANTHROPIC],
  ["anthropic", ANTHROPIC],
  ["ChatBedrockConverse", BEDROCK],
  ["bedrock", BEDROCK],
  ["aws", BEDROCK],
]);

interface Model {
  getName?(): string;
  model?: string;
  _defaultConfig?: { modelProvider?: string; model?: string };
  bindTools(tools: unknown[], options?: { cache_control?: CacheControl }): Runnable;
}

export function usesMarkers(model: unknown): boolean {
  return markingOf(model) !== undefined;
}

/**
 * The same model, except that it sets the markers once its request is final. Cache middleware may run after
 * ours, and under deepagents it always does.
 */
export function keepingMarkersBefore(facts: string, model: unknown): unknown {
  const marking = markingOf(model);
  if (!marking) return model;
  if (RunnableBinding.isRunnableBinding(model))
    return replacing(model, "bound", keepingMarkersBefore(facts, model.bound));

  const bindTools: Model["bindTools"] = (tools, options) => {
    const bound = (model as Model).bindTools(tools, options);
    const control = options?.cache_control;
    if (!control) return bound;
    const modelId = String((model as Model)._defaultConfig?.model ?? (model as Model).model);
    const setMarkers = (messages: BaseMessage[]): BaseMessage[] =>
      markBeforeFacts(messages, { facts, marking, control, tools, modelId });
    return RunnableLambda.from(setMarkers).withConfig({ runName: "setCacheMarkers" }).pipe(bound);
  };
  return replacing(model as Model, "bindTools", bindTools);
}

interface Cached {
  facts: string;
  marking: Marking;
  control: CacheControl;
  tools: unknown[];
  modelId: string;
}

function markBeforeFacts(
  messages: BaseMessage[],
  { facts, marking, control, tools, modelId }: Cached,
): BaseMessage[] {
  const isFacts = (block: Block): boolean => block.text === facts;
  const index = messages.findLastIndex((message) => blocksOf(message).some(isFacts));
  const holder = messages[index];
  if (!holder) return messages;

  // Later middleware may have marked the facts, or added lasting text after them.
  const blocks = blocksOf(holder);
  const lasting = blocks.filter((block) => !isFacts(block));
  const taken = blocks.find(isFacts)?.cache_control as CacheControl | undefined;
  const used =
    [...messages.flatMap(blocksOf), ...tools].filter(isMarked).length +
    marking.automatic(roleOf(holder), index === messages.length - 1);
  const isWanted = lasting.length > 0 && !isMarked(lasting.at(-1)) && (taken || used < MAX_MARKERS);
  const parts = (list: BaseMessage[]): unknown[] => list.flatMap(blocksOf);
  const earlier = [...tools, ...parts(messages.slice(0, index)), ...lasting];
  const fitting = inOrder(taken ?? control, earlier, parts(messages.slice(index + 1)));
  const before = isWanted ? marking.mark(lasting, fitting, modelId) : lasting;
  return messages.with(index, withContent(holder, [...before, { type: "text", text: facts }]));
}

/** A marker of an hour must not come after one of five minutes, so ours goes by its neighbours. */
function inOrder(control: CacheControl, earlier: unknown[], later: unknown[]): CacheControl {
  const lifetimes = (parts: unknown[]): string[] =>
    parts.flatMap((part) => markerOf(part) ?? []).map(({ ttl = "5m" }) => ttl);
  if (lifetimes(earlier).includes("5m")) return control.ttl === "1h" ? { ...control, ttl: "5m" } : control;
  return lifetimes(later).includes("1h") ? { ...control, ttl: "1h" } : control;
}

function markerOf(part: unknown): CacheControl | undefined {
  if (!isRecord(part)) return undefined;
  return (part.cache_control ?? part.cachePoint ?? markerOf(part.extras)) as CacheControl | undefined;
}

const isMarked = (part: unknown): boolean => Boolean(markerOf(part));

function markingOf(model: unknown): Marking | undefined {
  const given = model as Model;
  return MARKINGS.get(given._defaultConfig?.modelProvider ?? given.getName?.());
}

/** Methods run on the real object, whose private fields a copy would lack. */
function replacing<Target extends object>(target: Target, key: string, replacement: unknown): Target {
  return new Proxy(target, {
    get(_, name) {
      const value = name === key ? replacement : Reflect.get(target, name);
      return typeof value === "function" && name !== "constructor" ? value.bind(target) : value;
    },
  });
}
