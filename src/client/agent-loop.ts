import type {
  Annotation,
  AnnotationReply,
  LogTurnOptions,
  Loop,
  Memory,
  SearchOptions,
  TurnReply,
} from "../loop.js";
import { feedbackSignature } from "../protocol/feedback-signature.js";
import {
  callerHandlerOf,
  isHandedOver,
  markOwnDeadline,
  offerMask,
  turnsInPreparation,
} from "../protocol/loop-extensions.js";
import { type Mask, toAnnotation, toSearchRequest, toTurn } from "../protocol/requests.js";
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
import { Searcher } from "./search/searcher.js";

/** The AgentLoop service over HTTP: hosted, or your own `agentloop-langchain serve`. */
export class AgentLoop implements Loop {
  readonly #settings: Settings;
  readonly #mask: Mask | undefined;
  readonly #transport: Transport;
  readonly #searcher: Searcher;
  readonly #delivery: Delivery;
  readonly #annotationPacer: Pacer;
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
    markOwnDeadline(this);
    if (this.#mask) offerMask(this, this.#mask);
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
    if (isHandedOver(options) && !this.#closed && !this.#mask && !this.#settings.spool)
      return new Promise((resolve) => this.#delivery.defer(() => resolve(send())));
    this.#delivery.sendDeferred();
    return send();
  }

  /** Stores a correction as a memory. Always rejects on failure. */
  async annotate(annotation: Annotation): Promise<AnnotationReply> {
    const body = JSON.stringify(toAnnotation(annotation, this.#mask));
    const waitMs = this.#annotationPacer.reserve(Infinity);
    if (waitMs) await sleep(waitMs);
    this.#assertOpen();
    const outcome = await this.#transport.post("/v1/annotations", body, this.#settings.timeoutMs).outcome;
    // Even a request that timed out may have been stored.
    if (!outcome.error || outcome.timedOut) this.#searcher.forget();
    if (outcome.error) throw outcome.error;
    return outcome.reply;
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

  #reporter(callOptions?: object): Report {
    return createReporter(this, this.#settings.onError, callerHandlerOf(callOptions));
  }

  #assertOpen(): void {
    if (this.#closed) throw new AgentLoopError("This AgentLoop is closed.", { code: "invalid_setup" });
  }
}
