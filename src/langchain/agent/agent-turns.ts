import type { BaseMessage, SystemMessage } from "@langchain/core/messages";
import { ensureConfig, type RunnableConfig } from "@langchain/core/runnables";
import { NO_TEXT } from "../../protocol/no-text.js";
import { Call } from "../call/call.js";
import { carriedIn, carry } from "../call/carried.js";
import { runsAround } from "../call/run-tree.js";
import { type CallOptions, overlay, readCallOptions } from "../call-options.js";
import { questionOfCall } from "../conversation/question.js";
import { REWRITE_SOURCE } from "../conversation/rewrite-query.js";
import { declareOpen, isWithholding, withhold } from "../conversation/withheld.js";
import { checkpointerOf, graphOf, namespaceOf } from "../graph-config.js";
import { idsOf } from "../log/build-turn.js";
import type { LoggingSettings } from "../log/logging-options.js";
import { TurnLogger } from "../log/turn-logger.js";
import { someText } from "../read/fields.js";
import { roleOf } from "../read/messages.js";
import { addFacts, type Placement } from "./add-facts.js";
import { type State, sinceQuestion, toExchange } from "./agent-exchange.js";
import { givenIn } from "./caller.js";
import { ModelDetails } from "./model-details.js";
import { findOuterTurn, type OuterTurn } from "./outer-turn.js";
import { type AgentTurn, endTurn, renewNote, startTurn, turnsInRun } from "./running-turns.js";
import { currentNote, extendNote, optionsToKeep, type TurnNote } from "./turn-note.js";
import { type SearchSettings, searchForTurn } from "./turn-search.js";

interface Settings extends LoggingSettings, SearchSettings {
  placement: Placement;
}

interface Runtime {
  signal?: AbortSignal;
  writer?: unknown;
  configurable?: { thread_id?: unknown; checkpoint_ns?: unknown };
}

interface ModelRequest extends State {
  model: unknown;
  systemMessage: SystemMessage;
  tools: Array<{ name?: unknown }>;
  responseFormat?: unknown;
  state: State;
  runtime: Runtime;
}

/** One hook's view of its call. */
interface Step {
  config: RunnableConfig;
  /** The ambient metadata itself, which LangGraph made for this step and gives to its model. */
  metadata: object;
  options: CallOptions;
  graph: string;
  turn: AgentTurn | undefined;
}

/** The work of the middleware: one search and one logged turn, however many model calls lie between. */
export class AgentTurns {
  readonly #settings: Settings;
  readonly #logger: TurnLogger;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#logger = new TurnLogger(settings);
  }

  async aroundModelCall<Request extends ModelRequest, Result>(
    request: Request,
    callModel: (request: Request) => Result | PromiseLike<Result>,
  ): Promise<Result> {
    const { messages } = request.state;
    const saved = currentNote(messages);
    if (!saved) return callModel(request);
    const step = this.#readStep(request.runtime, messages, saved);
    const { config, metadata } = step;
    if (config.metadata?.lc_source === REWRITE_SOURCE) return callModel(request);

    const { loop, placement, evidence } = this.#settings;
    const turn = step.turn ?? (await this.#startTurn(messages, saved, step));
    const { call, subject, memories, facts, options } = turn;
    // A summary may delete these messages before the turn ends.
    if (evidence && !turn.note.nested) call.evidence.addMessages(sinceQuestion(messages, turn.note));

    const startedAt = performance.now();
    const injection = { ...subject, memories, block: facts, options, traits: [], madeAt: startedAt };
    const carried = carriedIn(metadata);
    carry(metadata, { ...carried, step: { loop, injection, call } });
    try {
      const questionId = turn.note.message_id;
      const sent = facts.trim() ? addFacts(request, { text: facts, placement, questionId }) : request;
      const details = new ModelDetails();
      const result = await details.during(config, () => callModel(sent));
      this.#logger.guard(() => {
        const latencyMs = performance.now() - startedAt;
        const memoryIds = idsOf(call.memories);
        renewNote(turn, extendNote(turn.note, { request, result, details, memoryIds, latencyMs }));
      });
      return result;
    } finally {
      carry(metadata, carried);
    }
  }

  finish(state: State, runtime: Runtime): undefined {
    const { messages } = state;
    this.#logger.guard(() => {
      const { loop } = this.#settings;
      const saved = currentNote(messages);
      // LangChain calls this hook between two tries, too.
      if (saved?.rejected && roleOf(messages.at(-1)) === "tool") return;
      const { config, turn, ...step } = this.#readStep(runtime, messages, saved);
      const { options } = turn ?? step;
      const note = turn?.note ?? saved;
      if (turn) endTurn(config, turn);
      else if (isWithholding(options)) withhold(loop, messages, config);
      // Without a model call, the question may not have passed redaction.
      if (note?.model_calls === 0 || note?.nested) return;

      const [handled] = runsAround(config, loop);
      this.#logger.log(toExchange(state, { config, options, note, turn, handled: handled?.call }));
    });
  }

  /** Searches, at the turn's first model call in this run. */
  async #startTurn(messages: BaseMessage[], saved: TurnNote, step: Step): Promise<AgentTurn> {
    const { loop } = this.#settings;
    const { report } = this.#logger;
    const { config } = step;
    const asked = await questionOfCall(loop, messages, config);
    const question = saved.model_calls > 0 ? saved.question : asked?.text || NO_TEXT;
    const outer = await findOuterTurn({ loop, config, asked: question, report });
    const options = withinScope(outer, step.options);
    if (isWithholding(options)) withhold(loop, messages, config);
    else if (asked && checkpointerOf(config)) declareOpen(asked.messages, config);

    const note = { ...saved, question, nested: outer && true, call: optionsToKeep(options) };
    const search = await searchForTurn(this.#settings, {
      note,
      before: asked?.before ?? [],
      options,
      outer,
      config,
      report,
    });
    const call = outer?.call ?? new Call();
    call.credit(search.memories);
    const turn = {
      ...search,
      call,
      loop,
      options,
      note: { ...note, follows: search.subject.follows },
      graph: step.graph,
      given: config.metadata?.agentloop,
    };
    startTurn(config, turn);
    return turn;
  }

  /** A hook's runtime carries no metadata, but the ambient config does. */
  #readStep(
    { configurable, signal, writer }: Runtime,
    messages: BaseMessage[],
    note: TurnNote | undefined,
  ): Step {
    const ambient = ensureConfig();
    const metadata: Record<string, unknown> = { thread_id: configurable?.thread_id, ...ambient.metadata };
    metadata.agentloop = givenIn(ambient);
    const config = { ...ambient, configurable, signal, writer, metadata };
    if (namespaceOf(config) === undefined) {
      this.#logger.report(
        "invalid_setup",
        "This runtime has no AsyncLocalStorage, so `metadata.agentloop` cannot be read.",
      );
    }
    const options = overlay(note?.call, readCallOptions(config, this.#logger.report));
    const graph = graphOf(someText(configurable?.checkpoint_ns));
    // The turn stays the same when a tool or other middleware adds a user message.
    const isAsked = ({ note: { message_id } }: AgentTurn): boolean =>
      message_id === note?.message_id || messages.some(({ id }) => id === message_id);
    const turn = turnsInRun(config, graph).find(
      (one) => one.loop === this.#settings.loop && one.given === metadata.agentloop && isAsked(one),
    );
    return { config, metadata: ambient.metadata ?? {}, options, graph, turn };
  }
}

/** An inner agent keeps the outer call's options, and never searches for a question that must not be sent. */
function withinScope(outer: OuterTurn | undefined, own: CallOptions): CallOptions {
  if (!outer) return own;
  const options = overlay(outer.options, own);
  return outer.options.search === false ? { ...options, search: false } : options;
}
