import type { Turn, TurnReply } from "../../loop.js";
import { firedSignals } from "../../protocol/requests.js";
import { type DeliveryTotals, Tally } from "../../protocol/tally.js";
import { AgentLoopError } from "../../support/agent-loop-error.js";
import type { Report } from "../../support/reporter.js";
import { unref } from "../../support/unref.js";
import { within } from "../../support/wait.js";
import type { Pacer } from "../http/pacer.js";
import type { Failure, Outcome } from "../http/read-reply.js";
import type { Transport } from "../http/transport.js";
import type { Settings } from "../options.js";
import { Deferred } from "./deferred.js";
import { describeUnsent, type Sender, unwatchExit, watchExit } from "./process-exit.js";
import { QueuedTurn } from "./queued-turn.js";
import { Scheduler } from "./scheduler.js";
import { type OpenSpool, SPOOL_ROUND_MS } from "./spool.js";
import { TurnQueue } from "./turn-queue.js";

/** Added to `timeoutMs` for an ended script. It leaves some of the promised 5 s for shutting down. */
const LINGER_MS = 3_500;

/** Sees every turn through to delivered or dropped, or keeps it pending. */
export class Delivery implements Sender {
  readonly #settings: Settings;
  readonly #report: Report;
  readonly #queue: TurnQueue;
  readonly #scheduler: Scheduler;
  readonly #spool: OpenSpool | undefined;
  readonly #spoolTimer: ReturnType<typeof setInterval> | undefined;
  readonly #tally = new Tally();
  readonly #deferred = new Deferred();
  /** Turns whose `logTurn` waits for a first attempt that has not started. */
  readonly #awaited = new Set<QueuedTurn>();
  #recovery: Promise<void> | undefined;
  #spoolHasMore = false;
  /** When a turn was last logged or accepted. */
  #progressAt = 0;
  /** When an ending script last stopped waiting. */
  #gaveUpAt = -1;
  /** Attempts that succeeded, less those that failed. */
  #balance = 0;
  #closed = false;

  constructor(transport: Transport, pacer: Pacer, settings: Settings, report: Report) {
    this.#settings = settings;
    this.#report = report;
    this.#queue = new TurnQueue(settings.maxQueueSize);
    this.#scheduler = new Scheduler(this.#queue, pacer, {
      send: (turn) => {
        this.#awaited.delete(turn);
        return transport.post("/v1/turns", turn.body, settings.timeoutMs);
      },
      onOutcome: (turn, outcome) => this.#onOutcome(turn, outcome),
      onPause: () => this.#releaseCallers(),
      isAwaited: () => this.#awaited.size > 0,
    });
    this.#spool = settings.spool?.open({ apiKey: settings.apiKey, baseUrl: settings.baseUrl }, report);
    this.#spoolTimer = this.#spool && unref(setInterval(() => this.#recover(), SPOOL_ROUND_MS));
    this.#recover();
  }

  get totals(): DeliveryTotals {
    this.sendDeferred();
    return { ...this.#tally.totals };
  }

  send(turn: Turn, report: Report): Promise<TurnReply> {
    const { throwOnError } = this.#settings;
    const parcel = { body: JSON.stringify(turn), signalled: firedSignals(turn.signals).length > 0 };
    return new Promise((resolve, reject) => {
      const queued = new QueuedTurn(parcel, report, throwOnError ? { resolve, reject } : { resolve });
      if (!throwOnError) queued.receipt = this.#spool?.save(parcel);
      this.#progressAt = Date.now();
      this.#awaited.add(queued);
      this.#admit(queued);
      while (this.#queue.overflows) {
        this.#drop(this.#queue.takeExpendable() as QueuedTurn, "The queue is full, so a turn was dropped.");
      }
      if (this.#scheduler.paused) this.#releaseCallers();
    });
  }

  /** Puts off a `send` and its preparation. A flush or an exit that comes first still covers the turn. */
  defer(send: () => void): void {
    watchExit(this);
    this.#deferred.add(() => {
      send();
      this.#unwatchIfIdle();
    });
  }

  sendDeferred(): void {
    this.#deferred.run();
  }

  /** Counts a turn that could not even be queued. */
  countDropped(): void {
    this.#tally.close(this.#tally.open(), "dropped");
  }

  async flush(deadline: number): Promise<void> {
    if (this.#closed) return;
    this.sendDeferred();
    if (this.#scheduler.stopped) this.#scheduler.wake();
    let settled: boolean;
    do {
      if (this.#recovery) await within(deadline - Date.now(), this.#recovery);
      settled = await this.#tally.settled(deadline - Date.now());
    } while (settled && this.#recovery && Date.now() < deadline);
    // Otherwise an exit right now would send delivered turns again, or lose pending ones.
    if (this.#spool) await within(Math.max(deadline - Date.now(), 500), this.#spool.settled());
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#spoolTimer);
    await this.#scheduler.stop();
    if (this.#spool) await within(this.#settings.timeoutMs, this.#spool.close());
    for (let turn = this.#queue.takeExpendable(); turn; turn = this.#queue.takeExpendable()) {
      if (turn.receipt && (await within(0, turn.receipt.saved)) === true) turn.caller?.resolve({});
      else this.#drop(turn, "The client was closed before a turn could be sent, so it was dropped.");
    }
    const { pending } = this.totals;
    if (pending > 0) this.#report("turns_unsent", `Closed with ${pending} unsent, kept in the spool.`);
    unwatchExit(this);
  }

  async linger(since: number): Promise<void> {
    if (this.#gaveUpAt >= this.#progressAt) return;
    const deadline = (): number => Math.max(since, this.#progressAt) + this.#settings.timeoutMs + LINGER_MS;
    while (this.totals.pending > 0 && Math.max(Date.now(), this.#scheduler.pausedUntil) < deadline()) {
      await this.#tally.settled(deadline() - Date.now());
    }
    if (this.totals.pending === 0) return;
    this.#gaveUpAt = Date.now();
    await this.#scheduler.stop();
    // The script may turn out to go on.
    unref(setTimeout(() => this.#closed || this.#scheduler.wake(), LINGER_MS));
  }

  reportUnsent(): { unsent: number; spooled: boolean } {
    const unsent = this.totals.pending;
    const spooled = this.#spool !== undefined;
    if (!this.#settings.onError) return { unsent, spooled };
    this.#report("turns_unsent", describeUnsent(unsent, spooled));
    return { unsent: 0, spooled };
  }

  #admit(turn: QueuedTurn): void {
    turn.sequence = this.#tally.open();
    this.#queue.add(turn);
    watchExit(this);
    this.#scheduler.wake();
  }

  #recover(): void {
    if (this.#closed || this.#recovery) return;
    this.#spoolHasMore = false;
    this.#recovery = this.#spool
      ?.recover((parcel, receipt) => {
        this.#spoolHasMore = this.#closed || !this.#queue.hasRoomToSpare;
        if (this.#spoolHasMore) return false;
        const turn = new QueuedTurn(parcel, this.#report);
        turn.receipt = receipt;
        this.#admit(turn);
        return true;
      })
      .then(() => {
        this.#recovery = undefined;
        if (this.#spoolHasMore && this.#queue.size === 0) this.#recover();
      });
  }

  #releaseCallers(): void {
    if (!this.#settings.throwOnError) {
      for (const turn of this.#awaited) turn.releaseCaller();
      this.#awaited.clear();
    } else if (Date.now() < this.#scheduler.pausedUntil) {
      this.#rejectCallers(
        new AgentLoopError("AgentLoop asked for a pause, which has not ended.", { status: 429 }),
      );
    }
  }

  #rejectCallers(error: AgentLoopError): void {
    for (const turn of this.#awaited) {
      this.#queue.withdraw(turn);
      this.#drop(turn, error.message, error);
    }
  }

  #onOutcome(turn: QueuedTurn, outcome: Outcome): void {
    this.#balance += outcome.error ? -1 : 1;
    // Otherwise a line of callers would each wait out a hang in turn.
    if (outcome.error && outcome.timedOut && this.#settings.throwOnError) this.#rejectCallers(outcome.error);
    if (!outcome.error) {
      this.#progressAt = Date.now();
      this.#settle(turn, "delivered");
      turn.caller?.resolve(outcome.reply);
    } else if (!outcome.retryable || turn.caller?.reject) {
      this.#drop(turn, "AgentLoop refused a turn, so it was dropped.", outcome.error);
    } else {
      this.#retry(turn, outcome);
    }
  }

  #retry(turn: QueuedTurn, failure: Failure): void {
    turn.noteFailure(failure, this.#balance);
    if (turn.isHopeless) {
      this.#drop(turn, "A turn kept failing while others went through, so it was dropped.", failure.error);
      return;
    }
    this.#queue.putBack(turn);
    if (!this.#scheduler.stopped) turn.reportDelay(failure);
    turn.releaseCaller();
  }

  #drop(turn: QueuedTurn, summary: string, cause?: AgentLoopError): void {
    this.#settle(turn, "dropped");
    if (turn.caller?.reject) {
      turn.caller.reject(cause ?? new AgentLoopError(summary, { code: "turn_dropped" }));
    } else {
      turn.report("turn_dropped", summary, cause);
      turn.caller?.resolve({});
    }
  }

  #settle(turn: QueuedTurn, fate: "delivered" | "dropped"): void {
    this.#awaited.delete(turn);
    this.#queue.release(turn);
    turn.receipt?.remove();
    this.#unwatchIfIdle();
    if (this.#queue.size === 0 && this.#spoolHasMore) this.#recover();
    this.#tally.close(turn.sequence, fate);
  }

  #unwatchIfIdle(): void {
    if (this.#queue.size === 0 && this.#deferred.isEmpty) unwatchExit(this);
  }
}
