import type { Annotation, AnnotationReply, Memory } from "../../loop.js";
import { NO_TEXT } from "../../protocol/no-text.js";
import { toAnnotation } from "../../protocol/requests.js";
import { parseInput } from "../../support/parse.js";
import { withoutEmpty } from "../../support/without-empty.js";
import type { Acting, Correction, MemoryEdit } from "../arguments.js";
import type { Change, ChangeRecord, LastCheck, StoredTurn, Verdict } from "../store/records.js";
import type { Lock, Store, Tables } from "../store/store.js";
import { type Erased, eraseUser } from "./erase/erase-user.js";
import { toChange, toPublicChange, undoChange } from "./history.js";
import { type ImportBatch, type ImportCounts, importRows } from "./import.js";
import { correctionSchema, editSchema, erasureSchema } from "./inputs.js";
import { requeueUnreached } from "./requeue.js";
import { annotate, attach, close, correct, edit, forget, markUnrelated, type Step } from "./steps.js";
import { requirePending, type Turns } from "./turns.js";

interface Surroundings {
  privateMemories: boolean;
  /** The memories that a turn's question finds now. */
  drawnBy(turn: StoredTurn): Promise<Memory[]>;
  afterWrite(): void;
}

/** Everything that a reviewer can change. Each method checks its arguments, and is one transaction. */
export class Review {
  readonly #store: Store;
  readonly #surroundings: Surroundings;

  constructor(store: Store, surroundings: Surroundings) {
    this.#store = store;
    this.#surroundings = surroundings;
  }

  async annotate(given: Annotation, acting: Acting = {}): Promise<AnnotationReply> {
    const annotation = toAnnotation(given);
    const reviewer = annotation.reviewer ?? acting.reviewer;
    const step = (tables: Tables): Promise<Step> =>
      annotate(tables, { ...annotation, ...withoutEmpty({ reviewer }) });
    return replyTo(await this.#record(step, acting.reviewer ?? reviewer));
  }

  /** A memory that a reviewer writes without a turn. The question is theirs, so it is also its `applies_to`. */
  async addMemory(
    given: Pick<Annotation, "question" | "correction" | "tags" | "user_id">,
    { reviewer }: Acting = {},
  ): Promise<Change> {
    const annotation = toAnnotation({ reviewer, ...given, agent_response: NO_TEXT, rating: "incorrect" });
    return this.#record(
      (tables) => annotate(tables, { ...annotation, applies_to: annotation.question }),
      reviewer,
    );
  }

  /** The first turn gives the memory its question, and the others become its wordings. */
  async correct(
    turnIds: string[],
    given: Correction,
    acting: Acting = {},
  ): Promise<AnnotationReply & Pick<Change, "change_id">> {
    const correction = parseInput(correctionSchema, given);
    correction.reviewer ??= acting.reviewer;
    const change = await this.#judge(
      turnIds,
      { ...acting, reviewer: acting.reviewer ?? correction.reviewer },
      (tables, turns) => correct(tables, turns, correction, acting),
    );
    return { ...replyTo(change), change_id: change.change_id };
  }

  attach(turnIds: string[], memoryId: string, acting: Acting = {}): Promise<Change> {
    return this.#judge(turnIds, acting, (tables, turns) => attach(tables, turns, memoryId, acting));
  }

  async markUnrelated(turnIds: string[], acting: Acting = {}): Promise<Change> {
    // Searched before the lock is taken, since an embedder may be slow.
    const drawn = new Map<string, Memory[]>();
    for (const turn of await this.#store.read((tables) => requirePending(tables, turnIds, acting)))
      drawn.set(turn.turn_id, await this.#surroundings.drawnBy(turn));
    return this.#judge(turnIds, acting, (tables, turns) => markUnrelated(tables, turns, drawn));
  }

  resolve(
    turnIds: string[],
    verdict: Extract<Verdict, "approved" | "dismissed">,
    acting: Acting = {},
  ): Promise<Change> {
    return this.#judge(turnIds, acting, (tables, turns) => close(tables, turns, verdict, acting));
  }

  async updateMemory(id: string, given: MemoryEdit, acting: Acting = {}): Promise<Change> {
    const changes = parseInput(editSchema, given);
    return this.#record((tables) => edit(tables, id, changes, acting), acting.reviewer);
  }

  deleteMemory(id: string, acting: Acting = {}): Promise<Change> {
    return this.#record((tables) => forget(tables, id, acting), acting.reviewer);
  }

  async undo(changeId: string, { reviewer }: Acting = {}): Promise<Change> {
    return toPublicChange(
      await this.#write((tables) => undoChange(tables, changeId, reviewer), "everything"),
    );
  }

  /** All or nothing. It leaves the turns unlocked, so on PostgreSQL they are logged meanwhile. */
  import(batches: ImportBatch[]): Promise<ImportCounts> {
    return this.#write((tables) => importRows(tables, batches), "memories");
  }

  /** Keeps the last outcome of checking each of these memories. */
  keepChecks(checks: Map<string, LastCheck>): Promise<void> {
    return this.#store.write((tables) => tables.putChecks(checks), "turns");
  }

  async eraseUser(userId: unknown): Promise<Erased> {
    const { user_id } = parseInput(erasureSchema, { user_id: userId });
    const erased = await this.#write((tables) => eraseUser(tables, user_id), "everything");
    await this.#store.scrub();
    return erased;
  }

  #judge(
    turnIds: string[],
    acting: Acting,
    step: (tables: Tables, turns: Turns) => Promise<Step>,
  ): Promise<Change> {
    return this.#record(
      async (tables) => {
        const turns = await requirePending(tables, turnIds, acting);
        const done = await step(tables, turns);
        if (done.after) await requeueUnreached(tables, turns, done.after, this.#surroundings.privateMemories);
        return done;
      },
      acting.reviewer,
      "everything",
    );
  }

  async #record(
    step: (tables: Tables) => Promise<Step>,
    reviewer: string | undefined,
    lock: Lock = "memories",
  ): Promise<Change> {
    const record = async (tables: Tables): Promise<ChangeRecord> => {
      const change = toChange(await step(tables), reviewer);
      await tables.putChanges([change]);
      return change;
    };
    return toPublicChange(await this.#write(record, lock));
  }

  async #write<Result>(work: (tables: Tables) => Promise<Result>, lock: Lock): Promise<Result> {
    const result = await this.#store.write(work, lock);
    this.#surroundings.afterWrite();
    return result;
  }
}

function replyTo({ before, after }: Change): AnnotationReply {
  const ids = { annotation_id: after?.source, memory_id: after?.id };
  return before ? { ...ids, status: "updated_existing", duplicate_score: 1 } : { ...ids, status: "active" };
}
