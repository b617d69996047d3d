import { breathe } from "../../../support/slices.js";
import { unref } from "../../../support/unref.js";
import { within } from "../../../support/wait.js";
import type { Mark, StoredMemory } from "../../store/records.js";
import type { Store } from "../../store/store.js";
import { type Embedded, isVector, type Model, PROBE, UselessVector } from "./model.js";
import { Scale, UNRELATED_QUESTIONS } from "./scale.js";
import { StoredVectors, type TextVectors } from "./stored-vectors.js";
import { textsOfMark, textsOfMemory } from "./vector-keys.js";
import { VectorSet } from "./vector-set.js";

const BATCH = 64;
/** After a failure the work is taken up again by the next search, or after this long. */
const RETRY_MS = 15_000;
/** A refusal may have been the provider's bad minute. */
const REFUSED_RETRY_MS = 10 * 60_000;

/** The vectors of each memory and mark, made once and kept in the store. */
export class VectorIndex {
  readonly memories = new VectorSet<StoredMemory>(textsOfMemory);
  readonly marks = new VectorSet<Mark>(textsOfMark);
  /** Undefined until the model has been measured. */
  scale: Scale | undefined;
  stored: StoredVectors | undefined;
  /** Grows with each batch that is taken in. */
  batches = 0;
  readonly #store: Store;
  readonly #model: Model;
  readonly #references = new Map<string, Float32Array | undefined>();
  #work: Promise<void> | undefined;
  #retry: ReturnType<typeof setTimeout> | undefined;
  #isStopped = false;

  constructor(store: Store, model: Model) {
    this.#store = store;
    this.#model = model;
  }

  get isBehind(): boolean {
    return this.memories.waiting.size + this.marks.waiting.size > 0;
  }

  /** Resolves once everything has its vectors. */
  catchUp(): Promise<void> {
    if (!this.#work && !this.isBehind) return Promise.resolve();
    this.#work ??= this.#embedAll().finally(() => {
      this.#work = undefined;
      this.#retryLater();
    });
    // Something may have been added just as the work ended.
    return this.#work.then(() => (this.isBehind && !this.#isStopped ? this.catchUp() : undefined));
  }

  /** For when the model turns out to be another. */
  reset(): void {
    this.stored = undefined;
    this.scale = undefined;
    this.#references.clear();
    this.memories.reset();
    this.marks.reset();
  }

  /** Lets the batch under way reach the store, if it is quick. */
  async stop(timeoutMs: number): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#retry);
    const finished = Promise.allSettled([this.#work]).then(() => this.stored?.saved());
    await within(timeoutMs, finished);
    this.#model.stop();
  }

  async #embedAll(): Promise<void> {
    while (this.isBehind && !this.#isStopped) {
      this.stored ??= await StoredVectors.open(
        this.#store,
        this.#model.name,
        await this.#model.embedQuery(PROBE),
      );
      if (!this.scale) await this.#measure(this.stored);
      else if (this.memories.waiting.size > 0) await this.#embedBatch(this.memories, this.stored);
      else await this.#embedBatch(this.marks, this.stored);
      // SQLite and the in-memory store answer without leaving the event loop.
      if (this.isBehind) await breathe();
    }
  }

  #retryLater(): void {
    clearTimeout(this.#retry);
    const hasRefusals = this.memories.refusals.size + this.marks.refusals.size > 0;
    if (this.#isStopped || !(this.isBehind || hasRefusals)) return;
    const retry = (): void => {
      if (!this.isBehind) for (const set of [this.memories, this.marks]) set.reset(set.refusals.keys());
      this.catchUp().catch(() => {});
    };
    this.#retry = unref(setTimeout(retry, this.isBehind ? RETRY_MS : REFUSED_RETRY_MS));
  }

  /** They are embedded as queries, which some models treat differently from documents. */
  async #measure(stored: StoredVectors): Promise<void> {
    const references = this.#references;
    for (const [text, vector] of await stored.read(UNRELATED_QUESTIONS)) references.set(text, vector);
    const missing = UNRELATED_QUESTIONS.filter((text) => !references.has(text));
    const outcomes = await Promise.allSettled(missing.map((text) => this.#model.embedQuery(text)));
    if (stored !== this.stored) return;

    const made: TextVectors = [];
    let failure: unknown;
    for (const [place, outcome] of outcomes.entries()) {
      const text = missing[place] as string;
      if (outcome.status === "rejected" && !(outcome.reason instanceof UselessVector))
        failure = outcome.reason;
      else if (outcome.status === "fulfilled" && outcome.value.length === stored.dimensions)
        made.push([text, outcome.value]);
      else references.set(text, undefined);
    }
    for (const [text, vector] of made) references.set(text, vector);
    if (made.length > 0) await stored.save(() => made);
    // A rate limit lets a few through each time, and half of them are enough.
    if (references.size < UNRELATED_QUESTIONS.length / 2) throw failure;
    if (stored === this.stored)
      this.scale = new Scale([...references.values()].filter(isVector), stored.dimensions);
  }

  async #embedBatch<Owner extends { id: string }>(
    set: VectorSet<Owner>,
    stored: StoredVectors,
  ): Promise<void> {
    const batch = new Map<Owner, string[]>();
    const texts = new Set<string>();
    for (const owner of set.waiting.values()) {
      batch.set(owner, set.textsOf(owner));
      for (const text of batch.get(owner) ?? []) texts.add(text);
      if (texts.size >= BATCH || batch.size >= BATCH) break;
    }

    const vectors: Map<string, Embedded> = await stored.read([...texts]);
    const missing = [...texts].filter((text) => !vectors.has(text));
    if (missing.length > 0) {
      const made = await this.#model.embedTexts(missing, stored.dimensions);
      for (const [place, text] of missing.entries()) vectors.set(text, made[place] as Embedded);
      await stored.save(() => {
        const inUse = new Set([...batch].flatMap(([owner, own]) => (set.has(owner) ? own : [])));
        return missing.flatMap((text, place): TextVectors => {
          const vector = made[place];
          return inUse.has(text) && isVector(vector) ? [[text, vector]] : [];
        });
      });
    }
    if (stored !== this.stored) return;
    for (const [owner, own] of batch)
      set.settle(
        owner,
        own.map((text) => vectors.get(text) as Embedded),
      );
    this.batches += 1;
  }
}
