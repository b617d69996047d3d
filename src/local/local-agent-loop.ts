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
import { callerOf, turnsInPreparation } from "../protocol/loop-extensions.js";
import { toFeedbackRequest, toSearchRequest, toTurn } from "../protocol/requests.js";
import type { AgentLoopError } from "../support/agent-loop-error.js";
import { createReporter, type Report } from "../support/reporter.js";
import { sleep, unlessAborted } from "../support/wait.js";
import type { Correction, MemoryEdit, MemoryFilter, Paging, TurnFilter } from "./arguments.js";
import { Engine } from "./engine.js";
import type { LocalAgentLoopOptions } from "./options.js";
import type { Erased } from "./review/erase/erase-user.js";
import { toPublicChange } from "./review/history.js";
import { Listings } from "./review/listings.js";
import { toPublicMemory } from "./review/wordings.js";
import { setupError } from "./store/errors.js";
import type { Change, ListedMemory, PendingTurn } from "./store/records.js";

/** A vote may overtake its turn, which another process is still writing. */
const VOTE_RETRIES = 20;
const VOTE_RETRY_MS = 100;

/**
 * AgentLoop inside your process: search, the review queue and its methods. Each method rejects on failure.
 *
 * @example
 * const local = new LocalAgentLoop({ database: "agentloop.db" });
 * await local.logTurn("When do you open?", "At 8.");
 * for (const { turn_id } of await local.pendingTurns()) await local.correct(turn_id, { correction: "At 9." });
 * console.log(await local.search("What time do you open?"));
 */
export class LocalAgentLoop implements Loop {
  readonly #engine: Engine;
  readonly #listings = new Listings();
  #closing: Promise<void> | undefined;
  #closed = false;

  constructor(options?: LocalAgentLoopOptions) {
    this.#engine = new Engine(options);
    this.#engine.warmUp();
  }

  /**
   * The memories that fit a question, best first.
   *
   * @example
   * const memories = await loop.search("When do you open?", { tags: ["shop"], limit: 5 });
   */
  async search(query: string, options?: SearchOptions): Promise<Memory[]> {
    options?.signal?.throwIfAborted();
    const engine = this.#open();
    const request = toSearchRequest(query, options);
    if (request.query.trim() === "") return [];
    const found = engine.refresh().then(() => engine.search(request, this.#reporter(options)));
    return unlessAborted(options?.signal, found);
  }

  /**
   * A turn whose question is already pending is merged into that one.
   *
   * @example
   * await loop.logTurn("When do you open?", "At 8.", { user_id: "u_42", metadata: { answer_id: "msg_7" } });
   */
  async logTurn(question: string, agentResponse: string, options?: LogTurnOptions): Promise<TurnReply> {
    const turn = toTurn(question, agentResponse, options, (problem) =>
      this.#reporter(options)("invalid_input", `logTurn: ${problem}, and was left out.`),
    );
    return this.#open().logTurn({ turn });
  }

  /**
   * Records a user's vote on the answer with this `answer_id`, for 30 days. A second vote replaces the first.
   *
   * @example
   * await loop.feedback("msg_7", { vote: "down", comment: "You open at 9." });
   */
  async feedback(answerId: string | number, feedback: Feedback): Promise<void> {
    const request = toFeedbackRequest(answerId, feedback);
    await this.#turnsWritten();
    const isShared = (this.#engine.options.database ?? ":memory:") !== ":memory:";
    for (let retries = isShared ? VOTE_RETRIES : 0; ; retries -= 1) {
      try {
        await this.#open().vote(request);
        return;
      } catch (error) {
        if (retries === 0 || (error as AgentLoopError).code !== "not_found") throw error;
        await sleep(VOTE_RETRY_MS);
      }
    }
  }

  /**
   * Stores a correction. It replaces the one for the same question, user and tags.
   *
   * @example
   * await loop.annotate({ question, agent_response: "At 8.", correction: "We open at 9.", rating: "incorrect" });
   */
  async annotate(annotation: Annotation): Promise<AnnotationReply> {
    return this.#open().review.annotate(annotation);
  }

  /**
   * The review queue: complaints in spite of a memory first, then strongest signals, most repeats, and oldest.
   *
   * @example
   * const complaints = await local.pendingTurns({ signal: "thumbs_down", limit: 20 });
   */
  async pendingTurns(filter?: TurnFilter): Promise<PendingTurn[]> {
    await this.#turnsWritten();
    return this.#listings.note((await this.#open().lookup.pendingTurns(filter)).turns);
  }

  /**
   * Makes a memory of a pending turn, or puts a new fact in the one that it `replaces`, and resolves the turn.
   *
   * @example
   * await local.correct(turn.turn_id, { correction: "We open at 9.", user_id: null });
   */
  async correct(
    turnId: string,
    correction: Correction,
  ): Promise<AnnotationReply & Pick<Change, "change_id">> {
    return this.#open().review.correct([turnId], correction, this.#listings.of(turnId));
  }

  /**
   * Says that a memory answers this turn too. Its question becomes a wording, and the turn is resolved.
   *
   * @example
   * await local.attach(turn.turn_id, memory.id);
   */
  async attach(turnId: string, memoryId: string): Promise<Change> {
    return this.#open().review.attach([turnId], memoryId);
  }

  /** Says that none of the facts fits this turn. Such questions stop drawing them, and the turn is resolved. */
  async markUnrelated(turnId: string): Promise<Change> {
    return this.#open().review.markUnrelated([turnId]);
  }

  /** Says that the turn's answer is right. It then stays out of the queue, but complaints about other answers stay in. */
  async approve(turnId: string): Promise<Change> {
    return this.#open().review.resolve([turnId], "approved", this.#listings.of(turnId));
  }

  /** Takes a turn out of the queue without a verdict. Complaints that came since it was listed stay in. */
  async dismiss(turnId: string): Promise<Change> {
    return this.#open().review.resolve([turnId], "dismissed", this.#listings.of(turnId));
  }

  /**
   * Newest first, expired ones too.
   *
   * @example
   * const memories = await local.listMemories({ tag: "shop", text: "open" });
   */
  async listMemories(filter?: MemoryFilter): Promise<ListedMemory[]> {
    await this.#turnsWritten();
    const { memories } = await this.#open().lookup.listMemories(filter);
    return structuredClone(memories).map(({ last_check: _, uses, complaints, ...memory }) => ({
      ...toPublicMemory(memory),
      uses,
      complaints,
      wordings: memory.wordings ?? [],
    }));
  }

  /**
   * Changes the fields that are given, and leaves the others.
   *
   * @example
   * await local.updateMemory(memory.id, { fact: "We open at 10.", expires_at: "2030-01-31" });
   */
  async updateMemory(memoryId: string, edit: MemoryEdit): Promise<Change> {
    return this.#open().review.updateMemory(memoryId, edit);
  }

  /** It stays in the history, so `undo` can bring it back. */
  async deleteMemory(memoryId: string): Promise<Change> {
    return this.#open().review.deleteMemory(memoryId);
  }

  /** The changes that reviewers made, newest first: all of them, or those of one memory. */
  async history(filter?: Paging & Pick<Change, "memory_id">): Promise<Change[]> {
    return (await this.#open().lookup.history(filter)).map(toPublicChange);
  }

  /**
   * Puts the memory back as it was, and the turn back in the queue.
   *
   * @example
   * const { change_id } = await local.dismiss(turn.turn_id);
   * await local.undo(change_id);
   */
  async undo(changeId: string): Promise<Change> {
    return this.#open().review.undo(changeId);
  }

  /**
   * Removes a user's turns, memories and words for good, and resolves to how many of each. Shared facts stay.
   *
   * @example
   * const { turns, kept = [] } = await local.eraseUser("u_42");
   */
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
    return createReporter(this, this.#engine.options.onError, callerOf(callOptions)?.onError);
  }

  #open(): Engine {
    if (this.#closed) throw setupError("this loop is closed.");
    return this.#engine;
  }
}
