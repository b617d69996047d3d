import { unref } from "../../support/unref.js";
import type { Pacer } from "../http/pacer.js";
import type { Failure, Outcome } from "../http/read-reply.js";
import type { Attempt } from "../http/transport.js";
import { BackOff } from "./back-off.js";
import { afterCallersWork } from "./deferred.js";
import { noteRequestEnd, noteRequestStart, waitBeforeTrial } from "./process-exit.js";
import type { QueuedTurn } from "./queued-turn.js";
import type { TurnQueue } from "./turn-queue.js";

const MAX_CONNECTIONS = 6;
const GOLDEN_RATIO = 1.618_034;

interface Lane {
  backOff: BackOff;
  inFlight: number;
  width: number;
}

interface Courier {
  send(turn: QueuedTurn): Attempt;
  onOutcome(turn: QueuedTurn, outcome: Outcome): void;
  /** Turns that were never tried will have to wait. */
  onPause(): void;
  /** A `logTurn` is waiting for its first attempt. */
  isAwaited(): boolean;
}

/**
 * Decides when the next turn goes out. First attempts and retries back off apart, so that turns
 * which always fail slow down only each other.
 */
export class Scheduler {
  /** The end of the pause that the service asked for. */
  pausedUntil = 0;
  stopped = false;
  readonly #queue: TurnQueue;
  readonly #pacer: Pacer;
  readonly #courier: Courier;
  readonly #first: Lane = { backOff: new BackOff(), inFlight: 0, width: MAX_CONNECTIONS };
  readonly #retry: Lane = { backOff: new BackOff(), inFlight: 0, width: MAX_CONNECTIONS / 2 };
  readonly #attempts = new Map<Attempt, Promise<void>>();
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** The latest outcome, if it was a failure of the service. */
  #failure: Failure | undefined;
  #waking = false;
  #lastWasAccepted = true;
  #trials = 0;

  constructor(queue: TurnQueue, pacer: Pacer, courier: Courier) {
    this.#queue = queue;
    this.#pacer = pacer;
    this.#courier = courier;
  }

  get paused(): boolean {
    return Date.now() < this.pausedUntil || this.#first.backOff.active;
  }

  /** Sends what can go, after the caller's own work has had its turn. */
  wake(): void {
    this.stopped = false;
    if (this.#waking) return;
    this.#waking = true;
    afterCallersWork(() => {
      this.#waking = false;
      this.#pump();
    });
  }

  /** Cancels what is in flight, and sends nothing until the next `wake`. */
  async stop(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.#timer);
    for (const attempt of this.#attempts.keys()) attempt.cancel();
    await Promise.all(this.#attempts.values());
  }

  #pump(): void {
    clearTimeout(this.#timer);
    while (!this.stopped && this.#attempts.size < MAX_CONNECTIONS) {
      const now = Date.now();
      const firstAt = this.#openAt(this.#first, this.#queue.hasUntried ? now : Infinity);
      const retryAt = this.#openAt(this.#retry, this.#queue.nextRetryAt());
      const dueAt = Math.min(firstAt, retryAt);
      if (dueAt === Infinity) return;

      const pacingMs = this.#pacer.waitForSpare();
      if (pacingMs > 0) this.#courier.onPause();
      const waitMs = Math.max(dueAt - now, pacingMs, this.#failure ? waitBeforeTrial() : 0);
      if (waitMs > 0) {
        this.#timer = setTimeout(() => this.#pump(), waitMs);
        // Waiting for the pacer is progress, and worth staying alive for. Waiting out a failure is not.
        const isProgress = this.#lastWasAccepted && dueAt <= now;
        if (!isProgress && !this.#courier.isAwaited()) unref(this.#timer);
        return;
      }
      const firstGoes = firstAt <= now && (retryAt > now || this.#failure || this.#queue.hasSignalledUntried);
      if (firstGoes)
        this.#start(this.#first, this.#queue.takeUntried(this.paused ? this.#placeOfTrial() : 0));
      else this.#start(this.#retry, this.#queue.takeRetry(now));
    }
  }

  /** The oldest turns may be a run of bad ones. Trials start with the newest, then spread evenly over the line. */
  #placeOfTrial(): number {
    return 1 - ((this.#trials++ * GOLDEN_RATIO) % 1);
  }

  #openAt(lane: Lane, readyAt: number): number {
    if (lane.inFlight >= (lane.backOff.active ? 1 : lane.width)) return Infinity;
    return Math.max(readyAt, lane.backOff.until, this.pausedUntil);
  }

  #start(lane: Lane, turn: QueuedTurn | undefined): void {
    if (!turn) return;
    this.#pacer.reserve(0);
    lane.inFlight += 1;
    noteRequestStart();
    const attempt = this.#courier.send(turn);
    const done = attempt.outcome.then((outcome) => {
      this.#attempts.delete(attempt);
      lane.inFlight -= 1;
      this.#learn(lane, turn, outcome);
      noteRequestEnd(!this.#failure);
      this.#courier.onOutcome(turn, outcome);
      if (this.paused) this.#courier.onPause();
      this.#pump();
    });
    this.#attempts.set(attempt, done);
  }

  #learn(lane: Lane, turn: QueuedTurn, outcome: Outcome): void {
    this.#lastWasAccepted = !outcome.error;
    this.#failure = outcome.error && outcome.retryable ? outcome : undefined;
    if (!this.#failure) {
      this.#first.backOff.reset();
      this.#retry.backOff.reset();
      return;
    }
    const { retryAfterMs } = this.#failure.error;
    if (retryAfterMs) this.pausedUntil = Math.max(this.pausedUntil, Date.now() + retryAfterMs);
    // A caller who owns the retry owns the back-off too.
    if (!turn.caller?.reject) lane.backOff.fail(this.#failure);
  }
}
