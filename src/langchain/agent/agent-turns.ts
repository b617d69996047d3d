import type { BaseMessage, SystemMessage } from "@langchain/core/messages";
import { ensureConfig } from "@langchain/core/runnables";
import type { Memory } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import { type CallOptions, readCallOptions } from "../call-options.js";
import { findMemories, type SearchFilter } from "../inject/find-memories.js";
import { formatMemories, formatWith, type MemoryFormatter } from "../inject/format-memories.js";
import { idsOf } from "../log/build-turn.js";
import type { LoggingSettings } from "../log/logging-options.js";
import { middlewareSteps } from "../log/one-turn.js";
import { OpenRuns } from "../log/open-runs.js";
import { TurnLogger } from "../log/turn-logger.js";
import { isFromUser, roleOf } from "../read/messages.js";
import { readReply, toJsonText } from "../read/read-reply.js";
import { addFacts } from "./add-facts.js";
import { currentNote, extendNote, later, optionsToKeep, type TurnNote } from "./turn-note.js";

const HEADING = "Corrections from human reviewers. Where they apply, trust them over what you know:";

interface Settings extends LoggingSettings {
  search?: false | SearchFilter;
  formatMemories?: MemoryFormatter;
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
  systemMessage: SystemMessage;
  tools: Array<{ name?: unknown }>;
  responseFormat?: unknown;
  state: State;
  runtime: Runtime;
}

/** What this process knows of a turn under way. A turn resumed elsewhere goes by its note, and searches again. */
interface OpenTurn {
  /** The step that searched. */
  namespace: unknown;
  memories: Memory[];
  facts: string;
  note: TurnNote;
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

    const { call, namespace } = this.#readConfig(request.runtime, saved);
    const key = keyOf(saved, call);
    const known = this.#open.get(key);
    // The same message may be sent again as a new turn, which must see new corrections.
    const isSameTurn = known && (known.namespace === namespace || !isFromUser(request.state.messages.at(-1)));
    const turn = isSameTurn
      ? known
      : { namespace, note: saved, ...(await this.#search(saved, call, request.runtime)) };
    const note = { ...later(turn.note, saved), call: optionsToKeep(call) };
    this.#open.set(key, turn);

    const steps = middlewareSteps(this.#settings.loop);
    const startedAt = performance.now();
    if (namespace !== undefined) steps.add(namespace);
    try {
      const result = await callModel(turn.facts.trim() ? addFacts(request, turn.facts) : request);
      const isResponseTool = (name: string): boolean =>
        request.responseFormat !== undefined && !request.tools.some((tool) => tool.name === name);
      this.#logger.guard(() => {
        const latencyMs = performance.now() - startedAt;
        turn.note = extendNote(note, { result, memoryIds: idsOf(turn.memories), latencyMs, isResponseTool });
      });
      return result;
    } finally {
      steps.delete(namespace);
    }
  }

  finish({ messages, structuredResponse }: State, runtime: Runtime): undefined {
    this.#logger.guard(() => {
      const saved = currentNote(messages);
      // LangChain calls this hook between two tries, too.
      if (saved?.rejected && roleOf(messages.at(-1)) === "tool") return;
      const { call } = this.#readConfig(runtime, saved);
      const key = saved ? keyOf(saved, call) : "";
      const turn = this.#open.take(key);
      const note = saved && later(turn?.note, saved);
      // Without a model call, the question may not have passed redaction.
      if (note?.model_calls === 0) return;

      const { question, structured, signals = {} } = note ?? {};
      const { model, latency_ms, token_usage, tools, memory_ids } = note ?? {};
      const answer = structured ? toJsonText(structuredResponse) : answerIn(messages.at(-1));
      const details = { model, latency_ms, token_usage, tools, memory_ids };
      this.#logger.log({ question, answer, memories: turn?.memories ?? [], call, signals, details });
    });
  }

  async #search(
    note: TurnNote,
    call: CallOptions,
    { signal }: Runtime,
  ): Promise<Pick<OpenTurn, "memories" | "facts">> {
    const { loop, onError, search, formatMemories: formatter } = this.#settings;
    const isOff = note.question === NO_TEXT || (search === false && !call.search);
    const memories = isOff
      ? []
      : await findMemories({ loop, onError, ...search }, { query: note.question, call, signal });
    if (memories.length === 0) return { memories, facts: "" };
    return {
      memories,
      facts:
        formatWith(formatter, memories, this.#logger.report) ?? `${HEADING}\n${formatMemories(memories)}\n`,
    };
  }

  /** A hook's runtime carries no metadata, but the ambient config does. */
  #readConfig(
    { configurable }: Runtime,
    note: TurnNote | undefined,
  ): { call: CallOptions; namespace: unknown } {
    const config = ensureConfig();
    const metadata: Record<string, unknown> = { thread_id: configurable?.thread_id, ...config.metadata };
    const namespace = metadata.langgraph_checkpoint_ns;
    if (namespace === undefined) {
      this.#logger.report(
        "invalid_setup",
        "This runtime has no AsyncLocalStorage, so `metadata.agentloop` cannot be read.",
      );
    }
    const call = readCallOptions({ ...config, metadata }, this.#logger.report);
    const given = Object.entries(call).filter(([, value]) => value !== undefined);
    return { namespace, call: { ...note?.call, ...Object.fromEntries(given) } };
  }
}

function keyOf(
  { message_id, question }: TurnNote,
  { thread_id, search, search_user_id }: CallOptions,
): string {
  return toJsonText([thread_id, message_id, question, search, typeof search_user_id, search_user_id]);
}

/** A `returnDirect` tool's result is an answer too. */
function answerIn(message: BaseMessage | undefined): string {
  return roleOf(message) === "user" ? "" : readReply(message).text;
}
