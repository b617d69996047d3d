import type { LLMResult } from "@langchain/core/outputs";
import type { Loop } from "../../loop.js";
import { readCallOptions } from "../call-options.js";
import { isRewritePrompt } from "../conversation/rewrite-query.js";
import { isInTool, namespaceOf } from "../graph-config.js";
import { giveBack, injectionsInScope } from "../inject/injections.js";
import type { Prompt } from "../read/read-prompt.js";
import { answersByTool } from "../read/structured-output.js";
import type { GraphTurn } from "./graph-turn.js";
import { type Match, matchInjection } from "./match-injection.js";
import { finishCall, type StartedCall } from "./model-call.js";
import { loggedResults, middlewareSteps } from "./one-turn.js";
import { OpenRuns } from "./open-runs.js";
import { type Run, RunTree } from "./run-tree.js";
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
  readonly runs: RunTree;
  readonly #loop: Loop;
  readonly #logger: TurnLogger;
  readonly #calls = new OpenRuns<OpenCall>(
    ({ started }) => (started?.question?.length ?? 0) + (started?.injection?.block.length ?? 0),
  );
  /** Older cores call a handler twice when it is attached in two places. */
  readonly #seen = new WeakSet<LLMResult>();

  constructor(loop: Loop, logger: TurnLogger) {
    this.runs = new RunTree(loop, (graph, state) => this.#finishGraph(graph, state));
    this.#loop = loop;
    this.#logger = logger;
  }

  start(prompt: Prompt, model: ModelStart): void {
    const { runId, parentRunId, metadata } = model;
    if (this.#calls.get(runId)) return;
    const parent = this.runs.get(parentRunId);
    const isInner = metadata?.lc_source !== undefined || parent?.inTool;
    const started = isInner ? undefined : this.#read(prompt, model, parent);
    if (started) parent?.graph?.start(prompt, started);
    this.#calls.set(runId, { started, graph: parent?.graph }, metadata);
  }

  /** Undefined for a call that a tool or a `rewriteQuery` made. */
  #read(prompt: Prompt, model: ModelStart, parent: Run | undefined): StartedCall | undefined {
    const { runId, extraParams, metadata } = model;
    const namespace = namespaceOf(model);
    const call = readCallOptions(model, this.#logger.report);
    const step = middlewareSteps(this.#loop).get(namespace);
    const injection = step?.graph && step.graph === parent?.graph ? step.injection : undefined;
    // The calls of a turn that is logged elsewhere are still followed, in case a graph goes on after them.
    if (step && !injection) call.skip = true;
    const match: Match = injection
      ? { question: injection.question, follows: injection.follows, memories: injection.memories, injection }
      : matchInjection({ runId, prompt, call, linked: injectionsInScope(metadata) ?? parent?.injections });

    // Without a run tree, only the namespace tells that a tool made this call.
    if (!match.injection && !parent && isInTool(namespace)) return undefined;
    if (!match.injection && !parent?.graph && isRewritePrompt(this.#loop, prompt.texts)) {
      this.#logger.report(
        "invalid_setup",
        "A model call was taken for that of `rewriteQuery`, and not logged. Pass the hook's `config` on to its model.",
      );
      return undefined;
    }
    return {
      ...match,
      call,
      model: typeof metadata?.ls_model_name === "string" ? metadata.ls_model_name : undefined,
      startedAt: performance.now(),
      answersByTool: answersByTool(extraParams),
    };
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
    finished.exchange.follows = open.started.follows;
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
