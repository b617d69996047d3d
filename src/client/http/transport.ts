import { openConnections } from "#dispatcher";
import { SERVER_HEADER } from "../../protocol/server-header.js";
import { AgentLoopError, messageOf } from "../../support/agent-loop-error.js";
import type { Settings } from "../options.js";
import type { Connections } from "./dispatcher-web.js";
import { type Failure, type Outcome, REDIRECT_MESSAGE, readReply } from "./read-reply.js";

export interface Attempt {
  /** Never rejects. */
  outcome: Promise<Outcome>;
  cancel(): void;
}

export interface Call {
  method: "GET" | "POST" | "PATCH" | "DELETE";
  path: string;
  body?: string;
  maxReplyBytes?: number;
}

/** One request, under a deadline. The key is added here, and taken out of whatever comes back. */
export class Transport {
  /** Whether our own server gave the latest accepted reply of the protocol. Unknown before the first. */
  reachesOwnServer: boolean | undefined;
  readonly #settings: Settings;
  #connections: Promise<Connections | undefined> | undefined;
  #inFlight = 0;
  #hasAborted = false;

  constructor(settings: Settings) {
    this.#settings = settings;
    // Loading undici takes a while, which the first question should not pay for.
    this.#connect().catch(() => {});
  }

  post(path: string, body: string, timeoutMs: number): Attempt {
    return this.request({ method: "POST", path, body }, timeoutMs);
  }

  request(call: Call, timeoutMs: number): Attempt {
    const controller = new AbortController();
    let cancel = (): void => {};
    // The deadline settles the outcome itself, since a custom fetch may ignore its signal.
    const outcome = new Promise<Outcome>((resolve) => {
      const finish = (result: Outcome): void => {
        clearTimeout(timer);
        resolve(result);
      };
      const stop = (message: string, timedOut: boolean): void => {
        finish({ error: new AgentLoopError(message), retryable: true, timedOut });
        this.#hasAborted = true;
        controller.abort();
      };
      const timer = setTimeout(
        () => stop(`AgentLoop did not answer within ${timeoutMs} ms.`, true),
        timeoutMs,
      );
      cancel = () => stop("The request was cancelled.", false);
      this.#send(call, controller.signal).then(finish, (error) => finish(this.#networkFailure(error)));
    });
    this.#inFlight += 1;
    outcome.then(() => {
      // An abort leaves a socket that is still connecting, which would hold the process for 10 s more.
      if (--this.#inFlight === 0 && this.#hasAborted) this.disconnect();
    });
    return { outcome, cancel };
  }

  /** A later request opens new connections. */
  async disconnect(): Promise<void> {
    const connections = this.#connections;
    this.#connections = undefined;
    this.#hasAborted = false;
    await connections?.then((open) => open?.close()).catch(() => {});
  }

  async #connect(): Promise<Connections | undefined> {
    if (this.#settings.fetch) return undefined;
    this.#connections ??= openConnections(this.#settings.baseUrl);
    return this.#connections;
  }

  async #send({ method, path, body, maxReplyBytes }: Call, signal: AbortSignal): Promise<Outcome> {
    // Global fetch is looked up for each request, so that a mock installed later sees it.
    const { apiKey, baseUrl, fetch = globalThis.fetch } = this.#settings;
    const connections = await this.#connect();
    const init = {
      method,
      headers: { Authorization: `Bearer ${apiKey}`, "Content-Type": "application/json" },
      body: body as string,
      signal,
      // Neither mode follows a redirect. The first spares Node a copy of the request; workerd lacks it.
      ...(connections
        ? { redirect: "error" as const, window: null, dispatcher: connections.dispatcher }
        : { redirect: "manual" as const }),
    };
    const response = await fetch(baseUrl + path, init);
    const outcome = await readReply(response, this.#redact, maxReplyBytes);
    if (!outcome.error && path.startsWith("/v1/"))
      this.reachesOwnServer = response.headers?.get(SERVER_HEADER.name) === SERVER_HEADER.value;
    return outcome;
  }

  /** The original error is left behind: a fetch wrapper may have hung the request's headers on it. */
  #networkFailure(error: unknown): Failure {
    const cause = (error as Error | undefined)?.cause as { code?: string } | undefined;
    const detail = messageOf(cause ?? error) || String(cause?.code);
    if (detail === "unexpected redirect")
      return { error: new AgentLoopError(REDIRECT_MESSAGE), retryable: false };
    return {
      error: new AgentLoopError(this.#redact(`AgentLoop could not be reached: ${detail}`)),
      retryable: true,
    };
  }

  readonly #redact = (text: string): string => {
    const { apiKey } = this.#settings;
    // A stand-in key such as "k" is no secret, and replacing it would garble every message.
    return apiKey.length < 6 ? text : text.replaceAll(apiKey, "[key]");
  };
}
