import { LRUCache } from "lru-cache";
import type { TurnReply } from "../../loop.js";
import type { FeedbackRequest } from "../../protocol/requests.js";
import { AgentLoopError } from "../../support/agent-loop-error.js";
import type { Report } from "../../support/reporter.js";
import { breathe } from "../../support/slices.js";
import { digest, questionKey } from "../store/keys.js";
import type { Store } from "../store/store.js";
import { queueTurns } from "./intake.js";
import { expiryTime } from "./turns.js";
import { type Arrival, toVote, unknownAnswer } from "./votes.js";

/** A database that hangs must not fill the memory with turns. */
const MAX_UNWRITTEN = 10_000;
const MAX_BATCH = 50;
const SWEEP_EVERY_MS = 10 * 60_000;
const RETRY_EXPECTED_MS = 10 * 60_000;

export interface Request extends Arrival {
  /** A client that has given up will send the turn again, so this copy must not be stored. */
  isGivenUp?(): boolean;
}

interface Waiting extends Request {
  resolve(reply: TurnReply): void;
  reject(error: unknown): void;
}

interface Batch {
  requests: Waiting[];
  startedAt: number;
  ended: Promise<void>;
}

const givenUp = (): AgentLoopError =>
  new AgentLoopError("The client gave up, so the turn was not stored.", { status: 408 });

const isGivenUp = (request: Request): boolean => request.isGivenUp?.() === true;

/** Writes the turns that came during one batch in the next, and answers each only once it is committed. */
export class TurnWriter {
  readonly #store: Store;
  readonly #report: Report;
  readonly #waiting: Waiting[] = [];
  readonly #unwritten = new Set<Promise<unknown>>();
  /** By their turn, the replies whose clients gave up during the commit. Each stands for one retry. */
  readonly #unheard = new LRUCache<string, TurnReply[]>({ max: 20 * MAX_BATCH, ttl: RETRY_EXPECTED_MS });
  #sweeping: Promise<void> | undefined;
  #nextSweep = 0;
  #isStopped = false;
  #isDraining = false;
  /** The batches that are not yet committed, oldest first. */
  readonly #underWay = new Set<Batch>();

  constructor(store: Store, report: Report) {
    this.#store = store;
    this.#report = report;
  }

  /** When the oldest batch under way was begun. */
  get busySince(): number | undefined {
    return [...this.#underWay][0]?.startedAt;
  }

  async write(request: Request): Promise<TurnReply> {
    if (this.#unwritten.size >= MAX_UNWRITTEN)
      throw new AgentLoopError("Too many turns are waiting for the database.", { code: "store_failed" });
    const written = new Promise<TurnReply>((resolve, reject) =>
      this.#waiting.push({ ...request, resolve, reject }),
    );
    this.#unwritten.add(written);
    if (!this.#isDraining) void this.#drain();
    return written.finally(() => this.#unwritten.delete(written));
  }

  /** Resolves once the vote is committed. Its answer may be among the turns that still wait here. */
  async vote(feedback: FeedbackRequest): Promise<TurnReply> {
    await this.settled();
    const vote = await this.#store.read((tables) => toVote(tables, feedback));
    const reply = vote && (await this.write(vote));
    if (!reply?.turn_id) throw unknownAnswer();
    return reply;
  }

  /** Resolves once the turns that were given so far are written, or have failed. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#unwritten);
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#sweeping;
  }

  /** A batch reads while the one before it commits. They still take their ids and locks in order. */
  async #drain(): Promise<void> {
    this.#isDraining = true;
    while (this.#waiting.length > 0) {
      const [oldest, next] = this.#underWay;
      // The retry of a turn that was given up is known for one only after that commit.
      if (oldest && (next || oldest.requests.some(isGivenUp))) await oldest.ended;
      else await new Promise<void>((onSent) => this.#start(this.#waiting.splice(0, MAX_BATCH), onSent));
    }
    this.#isDraining = false;
  }

  #start(requests: Waiting[], onSent: () => void): void {
    const ended = this.#writeBatch(requests, onSent).finally(() => {
      this.#underWay.delete(batch);
      onSent();
    });
    const batch = { requests, startedAt: Date.now(), ended };
    this.#underWay.add(batch);
  }

  async #writeBatch(given: Waiting[], onSent: () => void): Promise<void> {
    for (const request of given.filter(isGivenUp)) request.reject(givenUp());
    const batch = given.filter((request) => !isGivenUp(request) && !this.#answerIfRetry(request));
    if (batch.length === 0) return;
    const requireWanted = (): void => {
      if (batch.some(isGivenUp)) throw givenUp();
    };
    try {
      const replies = await this.#store.write(
        async (tables) => {
          requireWanted();
          const queued = await queueTurns(tables, batch);
          requireWanted();
          onSent();
          return queued;
        },
        batch.map(({ turn }) => questionKey(turn.question)),
      );
      for (const [index, reply] of replies.entries()) this.#answer(batch[index] as Waiting, reply);
      this.#sweepIfDue();
    } catch (error) {
      // That rolled the whole batch back, so the others go again.
      if ((error as AgentLoopError).status === 408) return this.#writeBatch(batch, onSent);
      for (const request of batch) request.reject(error);
    }
  }

  #answer(request: Waiting, reply: TurnReply): void {
    request.resolve(reply);
    if (!isGivenUp(request)) return;
    const key = digest(request.turn);
    this.#unheard.set(key, [...(this.#unheard.get(key) ?? []), reply]);
  }

  #answerIfRetry(request: Waiting): boolean {
    const reply = this.#unheard.size > 0 ? this.#unheard.get(digest(request.turn))?.pop() : undefined;
    if (reply) request.resolve(reply);
    return reply !== undefined;
  }

  #sweepIfDue(): void {
    if (this.#sweeping || this.#isStopped || Date.now() < this.#nextSweep) return;
    this.#nextSweep = Date.now() + SWEEP_EVERY_MS;
    this.#sweeping = this.#sweep()
      .catch((error) => this.#report("store_failed", "Expired turns could not be deleted.", error))
      .finally(() => {
        this.#sweeping = undefined;
      });
  }

  /** A little at a time, between searches and other writes. No read counts an expired turn meanwhile. */
  async #sweep(): Promise<void> {
    while (
      !this.#isStopped &&
      (await this.#store.write((tables) => tables.deleteExpired(expiryTime()), "turns"))
    )
      await breathe();
  }
}
