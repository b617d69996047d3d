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
import { NO_TEXT } from "../protocol/no-text.js";
import { toAnnotation, toSearchRequest, toTurn } from "../protocol/requests.js";
import { AgentLoopError } from "../support/agent-loop-error.js";
import { parseInput } from "../support/parse.js";
import { createReporter, type ErrorHandler, type Report } from "../support/reporter.js";
import { unlessAborted } from "../support/wait.js";
import { Catalogue } from "./catalogue.js";
import { setupError } from "./errors.js";
import { type LocalAgentLoopOptions, resolveOptions } from "./options.js";
import type {
  Change,
  Correction,
  MemoryEdit,
  MemoryFilter,
  Paging,
  PendingTurn,
  StoredMemory,
  TurnFilter,
} from "./records.js";
import { record, undoChange } from "./review/history.js";
import {
  correctionSchema,
  editSchema,
  historyFilterSchema,
  memoryFilterSchema,
  turnFilterSchema,
} from "./review/inputs.js";
import { editMemory, forgetMemory, remember } from "./review/memories.js";
import { expiryTime, queueTurn, requirePending, resolveTurn } from "./review/turns.js";
import { openStore } from "./store/open-store.js";
import type { Store, Tables } from "./store/store.js";

/** A database that hangs must not fill the memory with turns. */
const MAX_UNWRITTEN_TURNS = 10_000;

type Internals = { store: Store; catalogue: Catalogue };

const internals = new WeakMap<LocalAgentLoop, Internals>();

/** For the server. It is not part of the public entry. */
export const internalsOf = (loop: LocalAgentLoop): Internals => internals.get(loop) as Internals;

/** AgentLoop inside your process: search, the review queue and its methods. Each method rejects on failure. */
export class LocalAgentLoop implements Loop {
  readonly #store: Store;
  readonly #catalogue: Catalogue;
  readonly #onError: ErrorHandler | undefined;
  readonly #unwritten = new Set<Promise<unknown>>();
  #closing: Promise<void> | undefined;
  #closed = false;

  constructor(options?: LocalAgentLoopOptions) {
    const settings = resolveOptions(options);
    this.#onError = settings.onError;
    this.#store = openStore(settings.database);
    this.#catalogue = new Catalogue(this.#store, settings);
    internals.set(this, { store: this.#store, catalogue: this.#catalogue });
    this.#catalogue.warmUp();
  }

  async search(query: string, options?: SearchOptions): Promise<Memory[]> {
    options?.signal?.throwIfAborted();
    this.#assertOpen();
    const request = toSearchRequest(query, options);
    if (request.query.trim() === "") return [];
    return unlessAborted(options?.signal, this.#catalogue.search(request, this.#reporter(options)));
  }

  /** A turn whose question is already pending is merged into that one. */
  async logTurn(question: string, agentResponse: string, options?: LogTurnOptions): Promise<TurnReply> {
    const turn = toTurn(question, agentResponse, options, (problem) =>
      this.#reporter(options)("invalid_input", `logTurn: ${problem}, and was left out.`),
    );
    if (this.#unwritten.size >= MAX_UNWRITTEN_TURNS) {
      throw new AgentLoopError("Too many turns are waiting for the database.", { code: "store_failed" });
    }
    const written = this.#write((tables) => queueTurn(tables, turn));
    this.#unwritten.add(written);
    return written.finally(() => this.#unwritten.delete(written));
  }

  /** Stores a correction. It replaces the one for the same question, user and tags. */
  async annotate(annotation: Annotation): Promise<AnnotationReply> {
    const valid = toAnnotation(annotation);
    return replyTo(await this.#change("annotated", (tables) => remember(tables, valid)));
  }

  /** The review queue: strongest signals first, then most repeats, then oldest. */
  async pendingTurns(filter?: TurnFilter): Promise<PendingTurn[]> {
    const valid = parseInput(turnFilterSchema, filter);
    await this.#turnsWritten();
    this.#assertOpen();
    return this.#store.read((tables) => tables.pendingTurns(valid, expiryTime()));
  }

  /** Makes a memory of a pending turn, and takes the turn out of the queue. */
  async correct(
    turnId: string,
    correction: Correction,
  ): Promise<AnnotationReply & Pick<Change, "change_id">> {
    const { tags, user_id, ...given } = parseInput(correctionSchema, correction);
    const change = await this.#change("corrected", async (tables) => {
      const turn = await requirePending(tables, turnId);
      const annotation = toAnnotation({
        ...given,
        question: turn.question,
        agent_response: turn.agent_response.trim() ? turn.agent_response : NO_TEXT,
        tags: tags ?? turn.tags,
        user_id: user_id === undefined ? turn.user_id : user_id,
      });
      await resolveTurn(tables, turn, "corrected");
      return { turn_id: turnId, ...(await remember(tables, annotation)) };
    });
    return { ...replyTo(change), change_id: change.change_id };
  }

  /** Takes a turn out of the queue as rightly answered. It makes no memory. */
  approve(turnId: string): Promise<Change> {
    return this.#resolve(turnId, "approved");
  }

  /** Takes a turn out of the queue without a verdict. */
  dismiss(turnId: string): Promise<Change> {
    return this.#resolve(turnId, "dismissed");
  }

  /** Newest first. */
  async listMemories(filter?: MemoryFilter): Promise<StoredMemory[]> {
    this.#assertOpen();
    return (await this.#catalogue.list(parseInput(memoryFilterSchema, filter))).memories;
  }

  async updateMemory(memoryId: string, edit: MemoryEdit): Promise<Change> {
    const valid = parseInput(editSchema, edit);
    return this.#change("edited", (tables) => editMemory(tables, memoryId, valid));
  }

  deleteMemory(memoryId: string): Promise<Change> {
    return this.#change("deleted", (tables) => forgetMemory(tables, memoryId));
  }

  /** The changes that reviewers made, newest first: all of them, or those of one memory. */
  async history(filter?: Paging & Pick<Change, "memory_id">): Promise<Change[]> {
    this.#assertOpen();
    const valid = parseInput(historyFilterSchema, filter);
    return this.#store.read((tables) => tables.changes(valid));
  }

  /** Puts the memory back as it was, and the turn back in the queue. */
  undo(changeId: string): Promise<Change> {
    return this.#write((tables) => undoChange(tables, changeId));
  }

  /** Finishes the writes under way, then frees the database. It can be called twice. */
  close(): Promise<void> {
    this.#closing ??= this.#turnsWritten().then(async () => {
      this.#closed = true;
      await this.#catalogue.close();
      await this.#store.close();
    });
    return this.#closing;
  }

  #resolve(turnId: string, verdict: "approved" | "dismissed"): Promise<Change> {
    return this.#change(verdict, async (tables) => {
      await resolveTurn(tables, await requirePending(tables, turnId), verdict);
      return { turn_id: turnId };
    });
  }

  async #change(
    action: Change["action"],
    work: (tables: Tables) => Promise<Partial<Change>>,
  ): Promise<Change> {
    const change = await this.#write(async (tables) => record(tables, { action, ...(await work(tables)) }));
    if (change.memory_id) this.#catalogue.warmUp();
    return change;
  }

  async #write<Result>(work: (tables: Tables) => Promise<Result>): Promise<Result> {
    this.#assertOpen();
    return this.#store.write(work);
  }

  /** A handler does not wait for its turn to be written, so whoever looks at the queue does. */
  async #turnsWritten(): Promise<void> {
    await Promise.all(turnsInPreparation(this));
    await Promise.allSettled(this.#unwritten);
  }

  #reporter(callOptions: object | undefined): Report {
    return createReporter(this, this.#onError, callerHandlerOf(callOptions));
  }

  #assertOpen(): void {
    if (this.#closed) throw setupError("this loop is closed.");
  }
}

function replyTo({ before, after }: Change): AnnotationReply {
  const ids = { annotation_id: after?.source, memory_id: after?.id };
  return before ? { ...ids, status: "updated_existing", duplicate_score: 1 } : { ...ids, status: "active" };
}
