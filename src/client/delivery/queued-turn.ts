import type { TurnReply } from "../../loop.js";
import { queuedReply } from "../../protocol/loop-extensions.js";
import type { Report } from "../../support/reporter.js";
import type { Failure } from "../http/read-reply.js";
import { RetryDelays } from "./back-off.js";
import type { Parcel, SpoolReceipt } from "./spool.js";

const MAX_STRIKES = 20;

interface Caller {
  resolve(reply: TurnReply | Promise<TurnReply>): void;
  /** Set under `throwOnError`, where the caller owns the retry. */
  reject?(error: unknown): void;
}

/** A turn on its way to the service, and whoever waits to hear of it. */
export class QueuedTurn implements Parcel {
  readonly body: string;
  readonly signalled: boolean;
  /** An upper bound of the body's memory: a string takes one or two bytes a unit. */
  readonly bytes: number;
  readonly report: Report;
  receipt: SpoolReceipt | undefined;
  caller: Caller | undefined;
  /** Order of arrival. */
  sequence = 0;
  failures = 0;
  notBefore = 0;
  /** Failures at times when most other attempts succeeded, which point at this turn itself. */
  #strikes = 0;
  #balanceAtLastFailure = Infinity;
  #delays: RetryDelays | undefined;
  #reportedRefusal: string | undefined;
  #released = false;

  constructor({ body, signalled }: Parcel, report: Report, caller?: Caller) {
    this.body = body;
    this.signalled = signalled;
    this.bytes = body.length * 2;
    this.report = report;
    this.caller = caller;
  }

  get isHopeless(): boolean {
    return this.#strikes >= MAX_STRIKES;
  }

  /** `balance` is the client's attempts that succeeded, less those that failed. */
  noteFailure(failure: Failure, balance: number): void {
    if (failure.error.status !== 429 && balance >= this.#balanceAtLastFailure) this.#strikes += 1;
    this.#balanceAtLastFailure = balance;
    this.failures += 1;
    this.#delays ??= new RetryDelays();
    this.notBefore = Date.now() + this.#delays.next(failure);
  }

  /** The first failure is news. So is a refusal that comes later, since the user has to act on it. */
  reportDelay({ error, refusal }: Failure): void {
    if (refusal && refusal !== this.#reportedRefusal) {
      this.#reportedRefusal = refusal;
      this.report("turn_delayed", `${refusal} Turns stay queued, and are tried again slowly.`, error);
    } else if (this.failures === 1) {
      this.report("turn_delayed", "A turn could not be sent and stays queued.", error);
    }
  }

  /** Lets `logTurn` resolve with `{}` while the turn stays queued, once it is safe in the spool. */
  releaseCaller(): void {
    const waiting = this.caller;
    if (!waiting || this.#released) return;
    this.#released = true;
    const later = new Promise<TurnReply>((resolve) => {
      this.caller = { resolve };
    });
    const reply = queuedReply(later);
    waiting.resolve(this.receipt ? this.receipt.saved.then(() => reply) : reply);
  }
}
