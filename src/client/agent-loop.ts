import type {
  Annotation,
  AnnotationReply,
  Feedback,
  LogTurnOptions,
  Loop,
  Memory,
  SearchOptions,
  TurnReply,
} from "../loop.js";
import { feedbackSignature } from "../protocol/feedback-signature.js";
import { callerOf, declareClient, turnsInPreparation } from "../protocol/loop-extensions.js";
import type { Change, ListedMemory, MemoryEdit, MemoryFilter } from "../protocol/memories.js";
import { type Mask, toAnnotation, toFeedbackRequest, toSearchRequest, toTurn } from "../protocol/requests.js";
import { type DeliveryTotals, type FlushOptions, flushTimeout } from "../protocol/tally.js";
import { AgentLoopError } from "../support/agent-loop-error.js";
import { createReporter, type Report } from "../support/reporter.js";
import { sleep, within } from "../support/wait.js";
import { Delivery } from "./delivery/delivery.js";
import { feedbackFields } from "./feedback-fields.js";
import { Pacer } from "./http/pacer.js";
import { Transport } from "./http/transport.js";
import { guardMask } from "./mask/guard-mask.js";
import { type AgentLoopOptions, resolveOptions, type Settings } from "./options.js";
import { OwnServer } from "./own-server.js";
import { Searcher } from "./search/searcher.js";

const VOTE_THERE =
  "give the user a feedbackUrl(), or call logTurn(question, answer, { signals: { thumbs_down: true } })";
const EDIT_THERE = "annotate() adds or replaces a correction";

/**
 * The AgentLoop service over HTTP: hosted, or your own `agentloop-langchain serve`. Make one, and share it.
 *
 * @example
 * const loop = new AgentLoop({ baseUrl: "http://127.0.0.1:8787", apiKey: process.env.AGENTLOOP_API_KEY });
 * const memories = await loop.search("How long does a refund take?");
 */
export class AgentLoop implements Loop {
  readonly #settings: Settings;
  readonly #mask: Mask | undefined;
  readonly #transport: Transport;
  readonly #searcher: Searcher;
  readonly #delivery: Delivery;
  readonly #annotationPacer: Pacer;
  readonly #ownServer: OwnServer;
  #closing: Promise<DeliveryTotals> | undefined;
  #closed = false;

  constructor(options?: AgentLoopOptions) {
    const settings = resolveOptions(options);
    const pacer = new Pacer(settings.requestsPerMinute);
    this.#settings = settings;
    this.#mask = settings.mask && guardMask(settings.mask);
    this.#transport = new Transport(settings);
    this.#searcher = new Searcher(this.#transport, pacer, settings);
    this.#delivery = new Delivery(this.#transport, pacer, settings, this.#reporter());
    this.#annotationPacer = new Pacer(settings.requestsPerMinute / 4);
    this.#ownServer = new OwnServer(this.#transport, settings, this.#mask);
    declareClient(this, { mask: this.#mask });
  }

  /** Resolves to `[]` on failure. Rejects only on the caller's abort, or with `throwOnError`. */
  async search(query: string, options?: SearchOptions): Promise<Memory[]> {
    const signal = options?.signal;
    const report = this.#reporter(options);
    signal?.throwIfAborted();
    try {
      this.#assertOpen();
      const request = toSearchRequest(query, options, this.#mask);
      return request.query.trim() === "" ? [] : await this.#searcher.search(request, signal, report);
    } catch (error) {
      signal?.throwIfAborted();
      if (this.#settings.throwOnError) throw error;
      report("search_failed", "A search failed, so no memories were used.", error);
      return [];
    }
  }

  /**
   * Resolves after the first attempt: with the reply, or with `{}` while the turn stays queued.
   * With `throwOnError` it rejects instead, and the turn is not retried.
   */
  logTurn(question: string, agentResponse: string, options?: LogTurnOptions): Promise<TurnReply> {
    const send = (): Promise<TurnReply> => this.#send(question, agentResponse, options);
    // A mask may read its caller's async context, and a spool is there to save the turn at once.
    if (callerOf(options)?.isHandedOver && !this.#closed && !this.#mask && !this.#settings.spool)
      return new Promise((resolve) => this.#delivery.defer(() => resolve(send())));
    this.#delivery.sendDeferred();
    return send();
  }

  /**
   * Stores a correction as a memory. Always rejects on failure.
   *
   * @example
   * await loop.annotate({
   *   question: "How long does a refund take?",
   *   agent_response: "30 days.",
   *   correction: "Refunds take 7 working days.",
   *   rating: "incorrect",
   * });
   */
  async annotate(annotation: Annotation): Promise<AnnotationReply> {
    const body = JSON.stringify(await this.#forTheWire(toAnnotation(annotation, this.#mask)));
    const waitMs = this.#annotationPacer.reserve(Infinity);
    if (waitMs) await sleep(waitMs);
    this.#assertOpen();
    const outcome = await this.#transport.post("/v1/annotations", body, this.#settings.timeoutMs).outcome;
    // Even a request that timed out may have been stored.
    if (!outcome.error || outcome.timedOut) this.#searcher.forget();
    if (outcome.error) throw outcome.error;
    return outcome.reply;
  }

  /**
   * Records a user's vote on the answer with this `answer_id`, in place of any earlier vote. Rejects on
   * failure, and against the hosted service.
   *
   * @example
   * await loop.feedback(answerId, { vote: "down", comment: "It took 7 days, not 30." });
   */
  async feedback(answerId: string, feedback: Feedback): Promise<void> {
    const request = toFeedbackRequest(answerId, feedback, this.#mask);
    const server = await this.#requireOwnServer("feedback", VOTE_THERE);
    // The turn may still be on its way from here.
    await this.flush();
    this.#assertOpen();
    await server.vote(request);
  }

  /**
   * The memories on your own server, newest first, expired ones too. Needs a reviewer's or the main key.
   *
   * @example
   * const memories = await loop.listMemories({ tag: "billing", limit: 50 });
   */
  async listMemories(filter?: MemoryFilter): Promise<ListedMemory[]> {
    return (await this.#requireOwnServer("listMemories", EDIT_THERE)).listMemories(filter);
  }

  /**
   * Changes a memory on your own server. Needs a reviewer's or the main key.
   *
   * @example
   * await loop.updateMemory(memory.id, { fact: "Refunds take 5 working days." });
   */
  async updateMemory(memoryId: string, edit: MemoryEdit): Promise<Change> {
    const server = await this.#requireOwnServer("updateMemory", EDIT_THERE);
    return server.updateMemory(memoryId, edit).finally(() => this.#searcher.forget());
  }

  /** Deletes a memory on your own server; its history can bring it back. Needs a reviewer's or the main key. */
  async deleteMemory(memoryId: string): Promise<Change> {
    const server = await this.#requireOwnServer("deleteMemory", EDIT_THERE);
    return server.deleteMemory(memoryId).finally(() => this.#searcher.forget());
  }

  /** A signed link to a thumbs-up or thumbs-down page for this answer. */
  async feedbackUrl(
    question: string,
    agentResponse: string,
    options?: Pick<LogTurnOptions, "user_id" | "session_id">,
  ): Promise<string> {
    const { baseUrl, feedbackSigningSecret } = this.#settings;
    if (!feedbackSigningSecret) {
      throw new AgentLoopError("feedbackUrl needs the `feedbackSigningSecret` option.", {
        code: "invalid_setup",
      });
    }
    const fields = feedbackFields(question, agentResponse, options, this.#mask);
    const sig = await feedbackSignature(feedbackSigningSecret, fields);
    return `${baseUrl}/feedback?${new URLSearchParams({ ...fields, t: String(fields.t), sig })}`;
  }

  /** Waits for the turns logged so far, and resolves to running totals. Never rejects. */
  async flush(options?: FlushOptions): Promise<DeliveryTotals> {
    const timeoutMs = flushTimeout(options, this.#settings.timeoutMs, this.#reporter());
    const deadline = Date.now() + timeoutMs;
    const preparing = turnsInPreparation(this);
    if (preparing.size > 0) await within(timeoutMs, Promise.all(preparing));
    await this.#delivery.flush(deadline);
    return this.#delivery.totals;
  }

  /** Flushes, then frees the connections. What is still unsent stays in the spool, or is dropped. */
  close(options?: FlushOptions): Promise<DeliveryTotals> {
    this.#closing ??= this.flush(options).then(async () => {
      this.#delivery.sendDeferred();
      this.#closed = true;
      await this.#delivery.close();
      await this.#transport.disconnect();
      return this.#delivery.totals;
    });
    return this.#closing;
  }

  async #send(question: string, agentResponse: string, options?: LogTurnOptions): Promise<TurnReply> {
    const report = this.#reporter(options);
    const onInvalid = (problem: string): void =>
      report("invalid_input", `logTurn: ${problem}, and was left out.`);
    try {
      this.#assertOpen();
      return this.#delivery.send(toTurn(question, agentResponse, options, onInvalid, this.#mask), report);
    } catch (error) {
      this.#delivery.countDropped();
      if (this.#settings.throwOnError) throw error;
      report("turn_dropped", "A turn could not be queued, so it was dropped.", error);
      return {};
    }
  }

  async #forTheWire(annotation: Annotation): Promise<Annotation> {
    const { applies_to, expires_at, ...hosted } = annotation;
    this.#assertOpen();
    if (!(applies_to || expires_at) || (await this.#ownServer.isThere())) return annotation;
    if (expires_at)
      this.#reporter()(
        "invalid_input",
        "annotate: the hosted service has no `expires_at`, so the memory will not expire.",
      );
    return hosted;
  }

  async #requireOwnServer(method: string, instead: string): Promise<OwnServer> {
    this.#assertOpen();
    if (await this.#ownServer.isThere()) return this.#ownServer;
    throw new AgentLoopError(
      `The hosted service has no ${method}(); there, ${instead}. It needs LocalAgentLoop, or an up-to-date \`agentloop-langchain serve\`.`,
      { code: "invalid_setup" },
    );
  }

  #reporter(callOptions?: object): Report {
    return createReporter(this, this.#settings.onError, callerOf(callOptions)?.onError);
  }

  #assertOpen(): void {
    if (this.#closed) throw new AgentLoopError("This AgentLoop is closed.", { code: "invalid_setup" });
  }
}
