import type {
  Annotation,
  AnnotationReply,
  LogTurnOptions,
  Loop,
  Memory,
  SearchOptions,
  TurnReply,
} from "../loop.js";
import { callerHandlerOf, turnsInPreparation } from "../protocol/loop-extensions.js";
import { toSearchRequest, toTurn } from "../protocol/requests.js";
import { createReporter, type Report } from "../support/reporter.js";
import { unlessAborted } from "../support/wait.js";
import type { Correction, MemoryEdit, MemoryFilter, Paging, TurnFilter } from "./arguments.js";
import { Engine } from "./engine.js";
import type { LocalAgentLoopOptions } from "./options.js";
import type { Erased } from "./review/erase/erase-user.js";
import { toPublicChange } from "./review/history.js";
import { withoutAskers } from "./review/wordings.js";
import { setupError } from "./store/errors.js";
import type { Change, ListedMemory, PendingTurn } from "./store/records.js";

/** AgentLoop inside your process: search, the review queue and its methods. Each method rejects on failure. */
export class LocalAgentLoop implements Loop {
  readonly #engine: Engine;
  #closing: Promise<void> | undefined;
  #closed = false;

  constructor(options?: LocalAgentLoopOptions) {
    this.#engine = new Engine(options);
    this.#engine.warmUp();
  }

  async search(query: string, options?: SearchOptions): Promise<Memory[]> {
    options?.signal?.throwIfAborted();
    const engine = this.#open();
    const request = toSearchRequest(query, options);
    if (request.query.trim() === "") return [];
    const found = engine.refresh().then(() => engine.search(request, this.#reporter(options)));
    return unlessAborted(options?.signal, found);
  }

  /** A turn whose question is already pending is merged into that one. */
  async logTurn(question: string, agentResponse: string, options?: LogTurnOptions): Promise<TurnReply> {
    const turn = toTurn(question, agentResponse, options, (problem) =>
      this.#reporter(options)("invalid_input", `logTurn: ${problem}, and was left out.`),
    );
    return this.#open().logTurn({ turn });
  }

  /** Stores a correction. It replaces the one for the same question, user and tags. */
  async annotate(annotation: Annotation): Promise<AnnotationReply> {
    return this.#open().review.annotate(annotation);
  }

  /** The review queue: complaints in spite of a memory first, then strongest signals, most repeats, and oldest. */
  async pendingTurns(filter?: TurnFilter): Promise<PendingTurn[]> {
    await this.#turnsWritten();
    return (await this.#open().lookup.pendingTurns(filter)).turns;
  }

  /** Makes a memory of a pending turn, or puts a new fact in the one that it `replaces`, and resolves the turn. */
  async correct(
    turnId: string,
    correction: Correction,
  ): Promise<AnnotationReply & Pick<Change, "change_id">> {
    return this.#open().review.correct([turnId], correction);
  }

  /** Says that a memory answers this turn too. Its question becomes a wording, and the turn is resolved. */
  async attach(turnId: string, memoryId: string): Promise<Change> {
    return this.#open().review.attach([turnId], memoryId);
  }

  /** Says that none of the facts fits this turn. Such questions stop drawing them, and the turn is resolved. */
  async markUnrelated(turnId: string): Promise<Change> {
    return this.#open().review.markUnrelated([turnId]);
  }

  /** Takes a turn out of the queue as rightly answered. The same answer then stays out, unless a signal fires. */
  async approve(turnId: string): Promise<Change> {
    return this.#open().review.resolve([turnId], "approved");
  }

  /** Takes a turn out of the queue without a verdict. */
  async dismiss(turnId: string): Promise<Change> {
    return this.#open().review.resolve([turnId], "dismissed");
  }

  /** Newest first, expired ones too. */
  async listMemories(filter?: MemoryFilter): Promise<ListedMemory[]> {
    await this.#turnsWritten();
    const { memories } = await this.#open().lookup.listMemories(filter);
    return memories.map(({ last_check: _, uses, complaints, ...memory }) => ({
      ...withoutAskers(memory),
      uses,
      complaints,
      wordings: memory.wordings ?? [],
    }));
  }

  async updateMemory(memoryId: string, edit: MemoryEdit): Promise<Change> {
    return this.#open().review.updateMemory(memoryId, edit);
  }

  async deleteMemory(memoryId: string): Promise<Change> {
    return this.#open().review.deleteMemory(memoryId);
  }

  /** The changes that reviewers made, newest first: all of them, or those of one memory. */
  async history(filter?: Paging & Pick<Change, "memory_id">): Promise<Change[]> {
    return (await this.#open().lookup.history(filter)).map(toPublicChange);
  }

  /** Puts the memory back as it was, and the turn back in the queue. */
  async undo(changeId: string): Promise<Change> {
    return this.#open().review.undo(changeId);
  }

  /** Removes a user's turns, memories and words for good, and resolves to how many of each. Shared facts stay. */
  async eraseUser(userId: string | number): Promise<Erased> {
    await this.#turnsWritten();
    return this.#open().review.eraseUser(userId);
  }

  /** Finishes the writes under way, then frees the database. It can be called twice. */
  close(): Promise<void> {
    this.#closing ??= this.#turnsWritten().then(() => {
      this.#closed = true;
      return this.#engine.close();
    });
    return this.#closing;
  }

  /** A handler does not wait for its turn to be written, so whoever looks at the result does. */
  async #turnsWritten(): Promise<void> {
    await Promise.all(turnsInPreparation(this));
    await this.#engine.turnsWritten();
  }

  #reporter(callOptions: object | undefined): Report {
    return createReporter(this, this.#engine.options.onError, callerHandlerOf(callOptions));
  }

  #open(): Engine {
    if (this.#closed) throw setupError("this loop is closed.");
    return this.#engine;
  }
}
