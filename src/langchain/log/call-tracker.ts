import type { LLMResult } from "@langchain/core/outputs";
import type { Loop } from "../../loop.js";
import { readCallOptions } from "../call-options.js";
import { giveBack, injectionsInScope } from "../inject/injections.js";
import type { Prompt } from "../read/read-prompt.js";
import type { GraphTurn } from "./graph-turn.js";
import { matchInjection } from "./match-injection.js";
import { answersByTool, finishCall, type StartedCall } from "./model-call.js";
import { loggedResults, middlewareSteps } from "./one-turn.js";
import { OpenRuns } from "./open-runs.js";
import { RunTree } from "./run-tree.js";
import type { TurnLogger } from "./turn-logger.js";

interface ModelStart {
  runId: string;
  parentRunId: string | undefined;
  extraParams: Record<string, unknown> | undefined;
  metadata: Record<string, unknown> | undefined;
  tags: string[] | undefined;
}

/** `started` is missing for a call that is known not to be a turn. */
interface OpenCall {
  started?: StartedCall;
  graph?: GraphTurn;
}

/** Follows model calls from start to end, and decides which of them are turns. */
export class CallTracker {
  readonly runs = new RunTree((graph, state) => this.#finishGraph(graph, state));
  readonly #loop: Loop;
  readonly #logger: TurnLogger;
  readonly #calls = new OpenRuns<OpenCall>(
    ({ started }) => (started?.question?.length ?? 0) + (started?.injection?.block.length ?? 0),
  );
  /** Older cores call a handler twice when it is attached in two places. */
  readonly #seen = new WeakSet<LLMResult>();

  constructor(loop: Loop, logger: TurnLogger) {
    this.#loop = loop;
    this.#logger = logger;
  }

  start(prompt: Prompt, { runId, parentRunId, extraParams, metadata, tags }: ModelStart): void {
    if (this.#calls.get(runId)) return;
    const open: OpenCall = {};
    const parent = this.runs.get(parentRunId);
    const namespace = metadata?.langgraph_checkpoint_ns;
    const isInner = metadata?.lc_source !== undefined || parent?.inTool;
    if (!isInner) {
      const call = readCallOptions({ metadata, tags }, this.#logger.report);
      // The middleware logs its own turns. Its calls are still followed, in case a graph goes on after them.
      if (middlewareSteps(this.#loop).has(namespace)) call.skip = true;
      const match = matchInjection({
        runId,
        prompt,
        call,
        linked: injectionsInScope(metadata) ?? parent?.injections,
      });
      // Without a run tree, only the namespace tells that a tool made this call.
      const isToolsOwn = !parent && !match.injection && /(^|\|)tools:/.test(String(namespace));
      const model = typeof metadata?.ls_model_name === "string" ? metadata.ls_model_name : undefined;
      if (!isToolsOwn) {
        open.started = {
          ...match,
          call,
          model,
          startedAt: performance.now(),
          answersByTool: answersByTool(extraParams),
        };
      }
      open.graph = parent?.graph;
      open.graph?.start(prompt, match);
    }
    this.#calls.set(runId, open, metadata);
  }

  end(runId: string, result: LLMResult): void {
    if (this.#seen.has(result)) return;
    this.#seen.add(result);
    const open = this.#calls.take(runId);
    if (!open)
      this.#logger.report(
        "turn_dropped",
        "An answer was not logged, because too many calls were open at once.",
      );
    if (!open?.started) return;

    const finished = finishCall(open.started, result, runId);
    if (!finished.isAnswer && open.started.injection) giveBack(open.started.injection);
    if (open.graph) open.graph.add(finished);
    else if (finished.isAnswer && this.#claim([result])) this.#logger.log(finished.exchange);
  }

  fail(runId: string): void {
    const injection = this.#calls.take(runId)?.started?.injection;
    if (injection) giveBack(injection);
  }

  #finishGraph(graph: GraphTurn, state: Record<string, unknown> | undefined): void {
    const exchanges = graph.finish(state);
    if (exchanges.length === 0 || !this.#claim(graph.calls.map(({ result }) => result))) return;
    for (const exchange of exchanges) this.#logger.log(exchange);
  }

  /** False when another handler on this loop was first. */
  #claim(results: LLMResult[]): boolean {
    const logged = loggedResults(this.#loop);
    if (results.some((result) => logged.has(result))) return false;
    for (const result of results) logged.add(result);
    return true;
  }
}
