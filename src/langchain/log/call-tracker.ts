import type { LLMResult } from "@langchain/core/outputs";
import { perLoop } from "../../support/process-wide.js";
import type { Ending } from "../call/call.js";
import { carriedCall, carriedIn } from "../call/carried.js";
import { matchInCall } from "../call/claim.js";
import { addReply, endCall } from "../call/end-call.js";
import { OpenRuns } from "../call/open-runs.js";
import { isStepBy, type Run, type RunStart, RunTree } from "../call/run-tree.js";
import { readCallOptions } from "../call-options.js";
import { askedIn } from "../conversation/question.js";
import { isInTool, namespaceOf } from "../graph-config.js";
import type { Prompt } from "../read/read-prompt.js";
import { answersByTool } from "../read/structured-output.js";
import { matchByText, type TextMatch } from "../unlinked/match-by-text.js";
import { isRewritePrompt } from "../unlinked/rewrites.js";
import { shelve } from "../unlinked/shelf.js";
import { traitsOf } from "../unlinked/traits.js";
import { type StartedCall, toReply } from "./model-call.js";
import type { TurnLogger } from "./turn-logger.js";

export type ModelStart = Omit<RunStart, "kind"> & { extraParams: Record<string, unknown> | undefined };

const KEPT_OF_ANSWER = 200;

/** The handlers of one loop follow their runs together, so that a question gives one turn however many see it. */
export const trackerOf = perLoop("tracker", (loop) => new CallTracker(loop));

/** Follows runs and model calls from start to end, and adds what they do to their call. */
export class CallTracker {
  readonly runs: RunTree;
  /** `started` is missing for a model call that is known not to be an answer. */
  readonly #models = new OpenRuns<{ started?: StartedCall }>(
    ({ started }) => (started?.question?.length ?? 0) + (started?.injection?.block.length ?? 0),
  );
  /** The last start and the results that have been handled. Each handler of a run is given the same objects. */
  readonly #starts = new WeakMap<object, string>();
  readonly #results = new WeakSet<LLMResult>();

  constructor(loop: object) {
    this.runs = new RunTree(loop, (run) => endRun(run, undefined));
  }

  /** Undefined for a run that is already being followed. */
  startRun(start: RunStart, logger: TurnLogger): Run | undefined {
    if (this.#isRepeated(start)) return undefined;
    const known = this.runs.get(start.runId);
    if (!known) return this.runs.start(start);
    // Some of LangChain's streams pass their own id on to a step.
    if (start.parentRunId === undefined || this.runs.get(start.parentRunId)?.call !== known.call) {
      known.call.isShared = true;
      reportSharedId(logger);
    }
    return undefined;
  }

  /** `input` is given for a run whose input was streamed in. */
  endRun(runId: string, ending: Ending, input?: unknown): Run | undefined {
    const run = this.runs.take(runId);
    const call = run?.opened[0];
    if (call?.isDeferred) call.askLate(askedIn(this.runs.loop, input));
    if (run) endRun(run, ending);
    return run;
  }

  failRun(runId: string, error: unknown): Run | undefined {
    const call = this.runs.get(runId)?.call;
    if (call && /^(Graph|Node)Interrupt$/.test((error as Error | undefined)?.name ?? ""))
      call.isPaused = true;
    return this.endRun(runId, undefined);
  }

  startModel(prompt: Prompt, model: ModelStart, logger: TurnLogger): void {
    const { runId, parentRunId, metadata } = model;
    if (this.#isRepeated(model)) return;
    const parent = this.runs.get(parentRunId);
    const isShared = this.#models.get(runId) !== undefined;
    if (isShared) reportSharedId(logger);
    const isInner = metadata?.lc_source !== undefined || parent?.isInner;
    const started = isInner || isShared ? undefined : this.#read(prompt, model, parent, logger);
    if (started?.call) {
      started.call.prompt(prompt.texts, started.question);
      started.call.unanswered += 1;
    }
    this.#models.set(runId, { started }, metadata);
  }

  endModel(runId: string, result: LLMResult, logger: TurnLogger): void {
    if (this.#results.has(result)) return;
    this.#results.add(result);
    const open = this.#models.take(runId);
    if (!open)
      logger.report("turn_dropped", "An answer was not logged, because too many calls were open at once.");
    if (!open?.started) return;

    const { call, injection, sibling } = open.started;
    const reply = toReply(open.started, result, runId);
    if (call) call.unanswered -= 1;
    if (injection?.takenBy === runId) {
      // After a tool step, the same injection will be in the next model call.
      if (reply.isAnswer) injection.answer = reply.exchange.answer.slice(0, KEPT_OF_ANSWER);
      else shelve(injection);
    }
    if (sibling && !call && reply.isAnswer) {
      if (sibling.hasTurn) reportSecondTurn(logger);
      sibling.hasTurn = true;
    }
    addReply(call, reply);
  }

  failModel(runId: string): void {
    const injection = this.#models.take(runId)?.started?.injection;
    if (injection?.takenBy === runId) shelve(injection);
  }

  /** Undefined for a model call that a tool or a `rewriteQuery` made. */
  #read(
    prompt: Prompt,
    model: ModelStart,
    parent: Run | undefined,
    logger: TurnLogger,
  ): StartedCall | undefined {
    const { runId, parentRunId, extraParams, metadata } = model;
    const options = readCallOptions(model, logger.report);
    const piped = carriedCall(metadata);
    const call = parent?.call ?? piped;
    const given = carriedIn(metadata)?.step;
    const step = given?.loop === logger.loop ? given : undefined;
    const run = { runId, prompt, piped, call };
    const match: TextMatch = step
      ? { ...step.injection, injection: step.injection, isInformed: true }
      : (matchInCall(run) ?? matchByText(run, options, traitsOf(metadata, parentRunId)));

    // Without a run tree, only the namespace tells that a tool made this call.
    if (!match.injection && !parent && isInTool(namespaceOf(model))) return undefined;
    if (!match.isInformed && call?.graph === undefined && isRewritePrompt(logger.loop, prompt.texts)) {
      logger.report(
        "invalid_setup",
        "A model call was taken for that of `rewriteQuery`, and not logged. Pass the hook's `config` on to its model.",
      );
      return undefined;
    }
    if (match.isInDoubt && !call?.asked) {
      logger.report(
        "invalid_setup",
        "A model call could not be tied to the user's question, so its prompt was logged. Put the handler on the " +
          "call or on the whole chain, or build the chain with `injector.pipe(…)`.",
      );
    }
    if (match.isAfterTheAnswer && !call) return undefined;
    return {
      ...match,
      call,
      logger,
      options,
      answerId: call ? undefined : (parentRunId ?? runId),
      model: typeof metadata?.ls_model_name === "string" ? metadata.ls_model_name : undefined,
      startedAt: performance.now(),
      answersByTool: answersByTool(extraParams),
      isStep: !parent || (parent.isStep && isStepBy(model.tags)),
      hasMiddleware: step !== undefined && step.call !== call,
    };
  }

  #isRepeated({ runId, metadata }: Pick<RunStart, "runId" | "metadata">): boolean {
    if (!metadata) return false;
    if (this.#starts.get(metadata) === runId) return true;
    this.#starts.set(metadata, runId);
    return false;
  }
}

function endRun({ opened }: Run, ending: Ending): void {
  for (const call of opened) endCall(call, ending);
}

function reportSecondTurn({ report }: TurnLogger): void {
  report(
    "invalid_setup",
    "Two model calls for one question were each logged, as a handler on a model cannot see which is the answer. " +
      "Put the handler on the call or on the whole chain, or build the chain with `injector.pipe(…)`.",
  );
}

function reportSharedId({ report }: TurnLogger): void {
  report(
    "invalid_input",
    "Two calls at once have the same `runId`, so their turns may be missing. Give each its own.",
  );
}
