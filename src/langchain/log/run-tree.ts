import { type Injection, injectionThatMade, link } from "../inject/injections.js";
import { type Asked, askedIn } from "../read/messages.js";
import { GraphTurn } from "./graph-turn.js";
import { handledNodes } from "./one-turn.js";
import { OpenRuns } from "./open-runs.js";

export interface Run {
  /** LangGraph's checkpoint namespace. It changes from a graph to each of its nodes. */
  namespace: unknown;
  /** The injections made anywhere under the same outermost run. */
  injections: Injection[];
  /** The outermost graph that this run is, or is in. */
  graph?: GraphTurn;
  isGraph?: boolean;
  /** It is listed in `handledNodes`. */
  isNode?: boolean;
  /** In a tool that an agent called. */
  inTool?: boolean;
  /** The question in the run's input, in case the run turns out to be a graph. */
  asked?: Asked;
}

/** The chains and tools that a handler sees around its model calls. Empty when the handler is on the model alone. */
export class RunTree {
  readonly #loop: object;
  readonly #onGraphEnd: (graph: GraphTurn, state?: Record<string, unknown>) => void;
  readonly #runs = new OpenRuns<Run>(
    ({ asked }) => asked?.text.length ?? 0,
    (run) => this.#close(run),
  );

  constructor(loop: object, onGraphEnd: (graph: GraphTurn, state?: Record<string, unknown>) => void) {
    this.#loop = loop;
    this.#onGraphEnd = onGraphEnd;
  }

  get(runId: string | undefined): Run | undefined {
    return runId === undefined ? undefined : this.#runs.get(runId);
  }

  start(
    kind: "chain" | "tool",
    runId: string,
    parentRunId: string | undefined,
    input: unknown,
    metadata: Record<string, unknown> | undefined,
  ): void {
    const namespace = metadata?.langgraph_checkpoint_ns;
    const parent = this.get(parentRunId);
    if (parent && !parent.graph && namespace !== undefined && namespace !== parent.namespace) {
      parent.graph = new GraphTurn(parent.asked);
      parent.isGraph = true;
    }
    const isNode = parent?.isGraph && this.#offerNode(parent, String(namespace), metadata);
    this.#runs.set(
      runId,
      {
        namespace,
        injections: parent?.injections ?? [],
        graph: parent?.graph,
        isNode,
        inTool: parent && (parent.inTool || kind === "tool"),
        asked: parent?.graph ? undefined : askedIn(input),
      },
      metadata,
    );
  }

  end(runId: string, output?: Record<string, unknown>): void {
    const run = this.#runs.take(runId);
    if (!run) return;
    link(run.injections, output && injectionThatMade(output));
    this.#close(run, output);
  }

  fail(runId: string, error: unknown): void {
    const graph = this.get(runId)?.graph;
    if (graph && /^(Graph|Node)Interrupt$/.test((error as Error | undefined)?.name ?? ""))
      graph.paused = true;
    this.end(runId);
  }

  /** Tells an agent inside this node that its turn will be logged here. False if another handler was first. */
  #offerNode({ graph }: Run, namespace: string, metadata: Record<string, unknown> | undefined): boolean {
    const nodes = handledNodes(this.#loop);
    if (!graph || nodes.get(namespace)) return false;
    nodes.set(namespace, { graph, config: { metadata: { ...metadata } } });
    return true;
  }

  #close({ graph, isGraph, isNode, namespace }: Run, state?: Record<string, unknown>): void {
    if (isNode) handledNodes(this.#loop).take(String(namespace));
    if (graph && isGraph) this.#onGraphEnd(graph, state);
  }
}
