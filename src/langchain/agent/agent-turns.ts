import type { BaseMessage, SystemMessage } from "@langchain/core/messages";
import { ensureConfig, type RunnableConfig } from "@langchain/core/runnables";
import type { Memory } from "../../loop.js";
import { type CallOptions, overlay, readCallOptions } from "../call-options.js";
import { REWRITE_SOURCE } from "../conversation/rewrite-query.js";
import { isWithholding, withhold } from "../conversation/withheld.js";
import { graphOf, namespaceOf } from "../graph-config.js";
import { idsOf } from "../log/build-turn.js";
import type { LoggingSettings } from "../log/logging-options.js";
import { middlewareSteps } from "../log/one-turn.js";
import { OpenRuns } from "../log/open-runs.js";
import { TurnLogger } from "../log/turn-logger.js";
import { isFromUser, roleOf } from "../read/messages.js";
import { readReply, toJsonText } from "../read/read-reply.js";
import { addFacts, type Placement } from "./add-facts.js";
import { keepingDetails } from "./model-details.js";
import { findOuterTurn, type OuterTurn, offerTurn } from "./outer-turn.js";
import { currentNote, extendNote, later, optionsToKeep, type TurnNote } from "./turn-note.js";
import { type SearchSettings, scopeOf, searchForTurn, type TurnSearch } from "./turn-search.js";

interface Settings extends LoggingSettings, SearchSettings {
  placement: Placement;
}

interface Runtime {
  signal?: AbortSignal;
  configurable?: { thread_id?: unknown };
}

interface State {
  messages: BaseMessage[];
  structuredResponse?: unknown;
}

interface ModelRequest extends State {
  model: unknown;
  systemMessage: SystemMessage;
  tools: Array<{ name?: unknown }>;
  responseFormat?: unknown;
  state: State;
  runtime: Runtime;
}

/** What this process knows of a turn under way. A turn resumed elsewhere goes by its note, and searches again. */
interface OpenTurn extends TurnSearch {
  /** The step that searched. */
  namespace: string | undefined;
  note: TurnNote;
  /** The turn that this agent works for, which another part logs. */
  outer: OuterTurn | undefined;
  /** Its own memories, and those of the agents inside it. */
  memoryIds: Set<string>;
}

/** One hook's view of its call. */
interface Step {
  config: RunnableConfig;
  call: CallOptions;
  /** Finds the open turn. */
  key: string;
}

/** The work of the middleware: one search and one logged turn, however many model calls lie between. */
export class AgentTurns {
  readonly #settings: Settings;
  readonly #logger: TurnLogger;
  readonly #open = new OpenRuns<OpenTurn>(({ note, facts }) => 2 * (note.question.length + facts.length));

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#logger = new TurnLogger(settings);
  }

  async aroundModelCall<Request extends ModelRequest, Result>(
    request: Request,
    callModel: (request: Request) => Result | PromiseLike<Result>,
  ): Promise<Result> {
    const saved = currentNote(request.state.messages);
    if (!saved) return callModel(request);
    const step = this.#readStep(request.runtime, saved);
    const { config } = step;
    if (config.metadata?.lc_source === REWRITE_SOURCE) return callModel(request);

    const { loop, placement } = this.#settings;
    const turn = await this.#turnFor(request.state.messages, saved, step);
    const call = withinScope(turn.outer, step.call);
    const { subject, terms, memories, facts, outer } = turn;
    const credit = (used: Memory[]): void => {
      for (const id of idsOf(used)) turn.memoryIds.add(id);
      outer?.credit?.(used);
    };
    credit(memories);
    offerTurn(loop, config, { call, subject, found: { terms, memories }, credit });

    const { question, follows } = subject;
    const note = { ...later(turn.note, saved), follows, nested: outer && true, call: optionsToKeep(call) };
    const namespace = namespaceOf(config);
    const startedAt = performance.now();
    const injection = { question, follows, memories, block: facts, call, madeAt: startedAt };
    if (namespace !== undefined) middlewareSteps(loop).set(namespace, { injection, graph: outer?.graph });
    try {
      const sent = facts.trim()
        ? addFacts(request, { text: facts, placement, questionId: note.message_id })
        : request;
      const result = await keepingDetails(config, () => callModel(sent));
      this.#logger.guard(() => {
        const latencyMs = performance.now() - startedAt;
        turn.note = extendNote(note, { request, result, memoryIds: [...turn.memoryIds], latencyMs });
      });
      return result;
    } finally {
      middlewareSteps(loop).delete(namespace);
    }
  }

  finish({ messages, structuredResponse }: State, runtime: Runtime): undefined {
    this.#logger.guard(() => {
      const saved = currentNote(messages);
      // LangChain calls this hook between two tries, too.
      if (saved?.rejected && roleOf(messages.at(-1)) === "tool") return;
      const { config, call, key } = this.#readStep(runtime, saved);
      const turn = this.#open.take(key);
      const note = saved && later(turn?.note, saved);
      if (isWithholding(call) && !turn) withhold(this.#settings.loop, messages, config);
      // Without a model call, the question may not have passed redaction.
      if (note?.model_calls === 0 || note?.nested) return;

      const { question, follows, structured, signals = {} } = note ?? {};
      const { model, latency_ms, token_usage, tools, memory_ids } = note ?? {};
      const answer = structured ? toJsonText(structuredResponse) : answerIn(messages.at(-1));
      const details = { model, latency_ms, token_usage, tools, memory_ids };
      this.#logger.log({ question, follows, answer, memories: turn?.memories ?? [], call, signals, details });
    });
  }

  /** Searches, if this is the turn's first model call in this process. */
  async #turnFor(messages: BaseMessage[], note: TurnNote, step: Step): Promise<OpenTurn> {
    const { config, key } = step;
    const namespace = namespaceOf(config);
    const known = this.#open.get(key);
    // The same message may be sent again as a new turn, which must see new corrections.
    if (known && (known.namespace === namespace || !isFromUser(messages.at(-1)))) return known;

    const { loop } = this.#settings;
    const { report } = this.#logger;
    const outer = await findOuterTurn({ loop, config, asked: note.question, report });
    const call = withinScope(outer, step.call);
    if (isWithholding(call)) withhold(loop, messages, config);
    const search = await searchForTurn(this.#settings, { note, messages, call, outer, config, report });
    const turn = { ...search, namespace, note, outer, memoryIds: new Set<string>() };
    this.#open.set(key, turn);
    return turn;
  }

  /** A hook's runtime carries no metadata, but the ambient config does. */
  #readStep({ configurable, signal }: Runtime, note: TurnNote | undefined): Step {
    const ambient = ensureConfig();
    const metadata = { thread_id: configurable?.thread_id, ...ambient.metadata };
    const config = { ...ambient, configurable, signal, metadata };
    const namespace = namespaceOf(config);
    if (namespace === undefined) {
      this.#logger.report(
        "invalid_setup",
        "This runtime has no AsyncLocalStorage, so `metadata.agentloop` cannot be read.",
      );
    }
    const call = overlay(note?.call, readCallOptions(config, this.#logger.report));
    const key = toJsonText([
      graphOf(namespace),
      call.thread_id,
      note?.message_id,
      note?.question,
      scopeOf(call),
    ]);
    return { config, call, key };
  }
}

/** An inner agent keeps the outer call's options, and never searches for a question that must not be sent. */
function withinScope(outer: OuterTurn | undefined, call: CallOptions): CallOptions {
  if (!outer) return call;
  const options = overlay(outer.call, call);
  return outer.call.search === false ? { ...options, search: false } : options;
}

/** A `returnDirect` tool's result is an answer too. */
function answerIn(message: BaseMessage | undefined): string {
  return roleOf(message) === "user" ? "" : readReply(message).text;
}
