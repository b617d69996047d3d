import type { BaseCallbackHandler } from "@langchain/core/callbacks/base";
import type { RunnableConfig } from "@langchain/core/runnables";
import type { CallConfig } from "../call-options.js";
import { graphOf } from "../graph-config.js";
import type { Asked } from "../read/messages.js";
import { Call } from "./call.js";
import { carriedCall } from "./carried.js";
import { OpenRuns } from "./open-runs.js";

/** What a handler shows to the parts that meet it in their config or among their steps. */
export const HANDLER: unique symbol = Symbol.for("agentloop-langchain.handler");

export interface HandlerLink {
  runs: RunTree;
  /** With `evidence`, gives a twin of the handler that hears only of tools and retrievers. */
  listener?(): BaseCallbackHandler;
}

/** LangChain's tags for the parts of a sequence, a map and a branch. */
const STEP_TAG = /^(seq:step|map:key|branch|condition):/;

export interface Run {
  call: Call;
  /** The calls that end with this run, innermost first. */
  opened: Call[];
  /** LangGraph's checkpoint namespace. It changes from a graph to each of its nodes. */
  namespace: unknown;
  /** In a tool or a retriever, whose models do not answer the user. */
  isInner: boolean;
  isInRetriever: boolean;
  /** Only fixed steps lie between its call and it: no function that may run it once for each of many questions. */
  isStep: boolean;
  asked: Asked | undefined;
  /** The config of the outermost graph's node that this run is, or is in. */
  node?: CallConfig;
}

export interface RunStart {
  kind: "chain" | "tool" | "retriever";
  runId: string;
  parentRunId: string | undefined;
  tags: string[] | undefined;
  metadata: Record<string, unknown> | undefined;
  /** Reads the question in its input. `null` while that is still being streamed in. */
  readAsked?(): Asked | null | undefined;
}

/** The runs that the handlers of one loop see. Empty when they are on models alone. */
export class RunTree {
  readonly loop: object;
  readonly #runs: OpenRuns<Run>;

  constructor(loop: object, onAbandoned: (run: Run) => void) {
    this.loop = loop;
    this.#runs = new OpenRuns(({ asked }) => asked?.text.length ?? 0, onAbandoned);
  }

  get(runId: string | undefined): Run | undefined {
    return runId === undefined ? undefined : this.#runs.get(runId);
  }

  take(runId: string): Run | undefined {
    return this.#runs.take(runId);
  }

  start({ kind, runId, parentRunId, tags, metadata, readAsked }: RunStart): Run {
    const namespace = metadata?.langgraph_checkpoint_ns;
    const parent = this.get(parentRunId);
    if (
      parent &&
      parent.call.graph === undefined &&
      typeof namespace === "string" &&
      namespace !== parent.namespace
    )
      openGraph(parent, graphOf(namespace));

    const outer = parent?.call ?? carriedCall(metadata);
    const isInGraph = outer?.graph !== undefined;
    const isInner = parent !== undefined && (parent.isInner || kind !== "chain");
    const asked = isInGraph || isInner ? undefined : readAsked?.();
    const isStep = !parent || (parent.isStep && isStepBy(tags));
    // A function that has no question of its own may be working through a list of them.
    const isOwnCall = !outer || (!isStep && Boolean(asked) && outer.question === undefined);
    const call = isOwnCall
      ? new Call({ outer, id: runId, asked: asked ?? undefined, isDeferred: asked === null })
      : outer;

    const run = {
      call,
      opened: isOwnCall ? [call] : [],
      namespace,
      isInner,
      isInRetriever: kind === "retriever" || parent?.isInRetriever === true,
      isStep: isStep || isOwnCall,
      asked: asked ?? undefined,
      node: parent?.node ?? (isInGraph ? { metadata: { ...metadata } } : undefined),
    };
    this.#runs.set(runId, run, metadata);
    return run;
  }
}

/** Only its first node shows that a run is a graph. */
function openGraph(run: Run, namespace: string): void {
  if (run.opened.length === 0) {
    run.call = new Call({ outer: run.call, asked: run.asked, isStep: run.isStep });
    run.opened.push(run.call);
  }
  run.call.graph = namespace;
}

export function isStepBy(tags: string[] | undefined): boolean {
  return tags?.some((tag) => STEP_TAG.test(tag)) === true;
}

export function parentRunIdOf({ callbacks }: RunnableConfig): string | undefined {
  return Array.isArray(callbacks) ? undefined : callbacks?.getParentRunId();
}

/** The run that a part is called in, as each handler in its config sees it. With `loop`, only that loop's handlers. */
export function runsAround(config: RunnableConfig, loop?: object): Run[] {
  return handlersIn(config.callbacks).flatMap(
    ({ runs }) => ((!loop || runs.loop === loop) && runs.get(parentRunIdOf(config))) || [],
  );
}

/** Our own handlers among some callbacks. */
export function handlersIn(callbacks: RunnableConfig["callbacks"]): HandlerLink[] {
  const handlers = Array.isArray(callbacks) ? callbacks : (callbacks?.handlers ?? []);
  return handlers.flatMap((handler) => (handler as { [HANDLER]?: HandlerLink })?.[HANDLER] ?? []);
}
