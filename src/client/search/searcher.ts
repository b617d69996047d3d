import type { Memory } from "../../loop.js";
import { readMemories } from "../../protocol/read-memories.js";
import type { SearchRequest } from "../../protocol/requests.js";
import { AgentLoopError } from "../../support/agent-loop-error.js";
import type { Report } from "../../support/reporter.js";
import { sleep, unlessAborted } from "../../support/wait.js";
import type { Pacer } from "../http/pacer.js";
import type { Outcome } from "../http/read-reply.js";
import type { Attempt, Transport } from "../http/transport.js";
import type { Settings } from "../options.js";
import { CircuitBreaker } from "./circuit-breaker.js";
import { SearchCache } from "./search-cache.js";
import { Slots } from "./slots.js";

const MAX_CONNECTIONS = 32;

/** One request, shared by every caller that asks the same while it is under way. */
interface Flight {
  result: Promise<Memory[]>;
  callers: number;
  attempt?: Attempt;
  abandoned?: boolean;
}

/** Gets a search answered by its deadline, with as few requests as it can. */
export class Searcher {
  readonly #transport: Transport;
  readonly #pacer: Pacer;
  readonly #timeoutMs: number;
  readonly #cache: SearchCache;
  readonly #breaker = new CircuitBreaker();
  readonly #slots = new Slots(MAX_CONNECTIONS);
  readonly #flights = new Map<string, Flight>();
  #trial: Flight | undefined;

  constructor(transport: Transport, pacer: Pacer, settings: Settings) {
    this.#transport = transport;
    this.#pacer = pacer;
    this.#timeoutMs = settings.searchTimeoutMs;
    this.#cache = new SearchCache(settings.cache);
  }

  async search(request: SearchRequest, signal: AbortSignal | undefined, report: Report): Promise<Memory[]> {
    const body = JSON.stringify(request);
    try {
      return this.#cache.fresh(body) ?? (await this.#join(body, signal, report));
    } catch (error) {
      const stale = signal?.aborted ? undefined : this.#cache.stale(body);
      if (!stale) throw error;
      report("search_failed", "A search failed, so its last good result was used.", error);
      return stale;
    }
  }

  /** Drops results that predate a correction, the ones still on their way included. */
  forget(): void {
    this.#cache.clear();
    this.#flights.clear();
  }

  async #join(body: string, signal: AbortSignal | undefined, report: Report): Promise<Memory[]> {
    const blockedBy = this.#breaker.blockedBy;
    if (blockedBy && (this.#trial || !this.#breaker.trialIsDue)) throw blockedBy.error;
    const flight =
      (blockedBy ? undefined : this.#flights.get(body)) ?? this.#launch(body, report, !!blockedBy);
    if (blockedBy && this.#breaker.expectsHang) throw blockedBy.error;

    flight.callers += 1;
    try {
      const memories = await unlessAborted(signal, flight.result);
      return memories.map((memory) => ({ ...memory, tags: [...memory.tags] }));
    } finally {
      flight.callers -= 1;
      if (flight.callers === 0 && signal?.aborted) {
        flight.abandoned = true;
        flight.attempt?.cancel();
        this.#land(body, flight);
      }
    }
  }

  #launch(body: string, report: Report, isTrial: boolean): Flight {
    const flight = { callers: 0 } as Flight;
    if (isTrial) this.#trial = flight;
    this.#flights.set(body, flight);
    flight.result = this.#fly(body, flight, report).finally(() => this.#land(body, flight));
    // A trial may have no caller.
    flight.result.catch(() => {});
    return flight;
  }

  #land(body: string, flight: Flight): void {
    if (this.#flights.get(body) === flight) this.#flights.delete(body);
    if (this.#trial === flight) this.#trial = undefined;
  }

  async #fly(body: string, flight: Flight, report: Report): Promise<Memory[]> {
    const deadline = Date.now() + this.#timeoutMs;
    // Half of the time is kept for the request itself.
    const waitMs = this.#pacer.reserve(this.#timeoutMs / 2);
    if (waitMs === undefined) throw new AgentLoopError("The search would exceed `requestsPerMinute`.");
    if (waitMs > 0) await sleep(waitMs);
    if (!(await this.#slots.acquire(deadline - Date.now()))) {
      throw new AgentLoopError("The search's deadline passed while it waited for a connection.");
    }
    try {
      const { reply } = await this.#request(body, flight, deadline - Date.now());
      const memories = readMemories((reply.memories ?? []) as unknown[], report);
      if (this.#flights.get(body) === flight) this.#cache.store(body, memories);
      return memories;
    } finally {
      this.#slots.release();
    }
  }

  async #request(
    body: string,
    flight: Flight,
    timeoutMs: number,
  ): Promise<{ reply: Record<string, unknown> }> {
    if (flight.abandoned) throw new AgentLoopError("Every caller has left.");
    const blockedBy = flight === this.#trial ? undefined : this.#breaker.blockedBy;
    if (blockedBy) throw blockedBy.error;

    flight.attempt = this.#transport.post("/v1/memories/search", body, Math.max(1, timeoutMs));
    const outcome = requireList(await flight.attempt.outcome);
    if (!outcome.error) {
      this.#breaker.succeed();
      return outcome;
    }
    // Neither a caller's abort nor time spent in our own line is the service's fault.
    const startedLate = outcome.timedOut && timeoutMs < this.#timeoutMs / 4;
    if (!flight.abandoned && !startedLate) this.#breaker.fail(outcome);
    throw outcome.error;
  }
}

function requireList(outcome: Outcome): Outcome {
  if (outcome.error || Array.isArray(outcome.reply.memories ?? [])) return outcome;
  return {
    error: new AgentLoopError("AgentLoop's `memories` is not a list.", { status: 200 }),
    retryable: true,
  };
}
