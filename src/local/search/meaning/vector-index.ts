import { LRUCache } from "lru-cache";
import { breathe } from "../../../support/slices.js";
import { unref } from "../../../support/unref.js";
import { within } from "../../../support/wait.js";
import type { Mark, StoredMemory } from "../../store/records.js";
import type { Store } from "../../store/store.js";
import { type Embedded, isVector, type Model } from "./model.js";
import { Space } from "./space.js";
import type { TextVectors } from "./stored-vectors.js";
import { asQuestion, type Bundle, type Text, textsOfMark, textsOfMemory } from "./vector-keys.js";
import { VectorSet } from "./vector-set.js";

const BUNDLES_AT_ONCE = 32;
const MAX_UNSTORED_BYTES = 24 * 2 ** 20;
/** After a failure the work is taken up again by the next search, or after a pause that doubles. */
const RETRY_MS = { first: 100, longest: 15_000 };
/** A refusal may have been the provider's bad minute. */
const REFUSED_RETRY_MS = 10 * 60_000;

/** The vectors of each memory and mark, made once and kept in the store. */
export class VectorIndex {
  readonly memories = new VectorSet<StoredMemory>(textsOfMemory);
  readonly marks = new VectorSet<Mark>(textsOfMark);
  /** Undefined until the model has answered. */
  space: Space | undefined;
  readonly #store: Store;
  readonly #model: Model;
  /** What is made of the texts at hand, so that a failure among them loses none. */
  #made = new Map<string, Embedded>();
  /** A reviewed question becomes a wording, and searches would wait while it was embedded again. */
  readonly #unstored = new LRUCache<string, Float32Array>({
    maxSize: MAX_UNSTORED_BYTES,
    sizeCalculation: (vector, text) => vector.byteLength + 2 * text.length,
  });
  #measuring: Promise<Space> | undefined;
  #work: Promise<void> | undefined;
  #retry: ReturnType<typeof setTimeout> | undefined;
  #retryMs = RETRY_MS.first;
  #isStopped = false;

  constructor(store: Store, model: Model) {
    this.#store = store;
    this.#model = model;
  }

  get waiting(): number {
    return this.memories.waiting.size + this.marks.waiting.size;
  }

  /** Resolves once everything has its vectors. */
  catchUp(): Promise<void> {
    if (!this.#work && this.waiting === 0) return Promise.resolve();
    this.#work ??= this.#embedAll().finally(() => {
      this.#work = undefined;
      this.#retryLater();
    });
    // Something may have been added just as the work ended.
    return this.#work.then(() => (this.waiting > 0 && !this.#isStopped ? this.catchUp() : undefined));
  }

  /** Centred vectors of texts that are not to be stored. Undefined for one that the model refuses or cannot read. */
  async vectorsOf(questions: string[]): Promise<Array<Float32Array | undefined>> {
    const space = await this.#measured();
    const texts = questions.map(asQuestion);
    const stored = await space.stored.read(texts.map(({ text }) => text));
    const made = new Map<string, Embedded>(
      [...stored].map(([text, [vector]]) => [text, vector as Float32Array]),
    );
    await this.#embedMissing(texts, made, space);
    for (const [text, one] of made) if (isVector(one) && space === this.space) this.#unstored.set(text, one);
    const placed = await Promise.all(texts.map(({ text }) => space.place(text, made.get(text))));
    return placed.map((one) => (isVector(one) ? one : undefined));
  }

  /** For when the model turns out to be another. */
  reset(): void {
    this.space = undefined;
    this.#made = new Map();
    this.#unstored.clear();
    this.memories.reset();
    this.marks.reset();
  }

  /** Lets the batch under way reach the store, if it is quick. */
  async stop(timeoutMs: number): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#retry);
    const finished = Promise.allSettled([this.#work]).then(() => this.space?.stored.saved());
    if (!this.#model.whyNotReady) await within(timeoutMs, finished);
    this.#model.stop();
  }

  #measured(): Promise<Space> {
    this.#measuring ??= (async () => {
      const space = this.space ?? (await Space.open(this.#store, this.#model));
      this.space = space;
      if (!space.centre) await space.measure();
      return space;
    })().finally(() => {
      this.#measuring = undefined;
    });
    return this.#measuring;
  }

  async #embedAll(): Promise<void> {
    while (this.waiting > 0 && !this.#isStopped) {
      const space = await this.#measured();
      if (this.memories.waiting.size > 0) await this.#embedSome(this.memories, space);
      else await this.#embedSome(this.marks, space);
    }
  }

  #retryLater(): void {
    clearTimeout(this.#retry);
    const hasRefusals = this.memories.refusals.size + this.marks.refusals.size > 0;
    if (this.#isStopped || !(this.waiting > 0 || hasRefusals)) return;
    const retry = (): void => {
      this.#retryMs = Math.min(RETRY_MS.longest, this.#retryMs * 2);
      if (this.waiting === 0) for (const set of [this.memories, this.marks]) set.reset(set.refusals.keys());
      this.catchUp().catch(() => {});
    };
    this.#retry = unref(setTimeout(retry, this.waiting > 0 ? this.#retryMs : REFUSED_RETRY_MS));
  }

  async #embedSome<Owner extends { id: string }>(set: VectorSet<Owner>, space: Space): Promise<void> {
    const batch = new Map<Owner, Bundle[]>();
    const bundles: Bundle[] = [];
    for (const owner of set.waiting.values()) {
      const own = set.textsOf(owner);
      batch.set(owner, own);
      if (bundles.push(...own) >= BUNDLES_AT_ONCE) break;
    }

    const made = this.#made;
    const stored = await space.stored.read(bundles.map(([{ text }]) => text));
    const vectorsOf = (bundle: Bundle): Embedded[] =>
      stored.get(bundle[0].text) ?? bundle.map(({ text }) => made.get(text) as Embedded);
    const isNew = ([{ text }]: Bundle): boolean => !stored.has(text);
    const hasNew = bundles.some(isNew);
    if (hasNew) {
      await this.#embedMissing(bundles.filter(isNew).flat(), made, space);
      await space.stored.save(() =>
        [...batch]
          .flatMap(([owner, own]) => (set.has(owner) ? own.filter(isNew) : []))
          .flatMap((bundle): TextVectors => {
            const vectors = vectorsOf(bundle);
            return vectors.every(isVector) ? [[bundle[0].text, vectors]] : [];
          }),
      );
    }
    for (const [owner, own] of batch) {
      const placed = await Promise.all(
        own.flatMap((bundle) =>
          vectorsOf(bundle).map((one, place) => space.place(bundle[place]?.text ?? "", one)),
        ),
      );
      if (space === this.space) set.settle(owner, placed);
    }
    this.#made = new Map();
    // SQLite and the in-memory store answer without leaving the event loop. A finished script may end here.
    if (this.waiting > 0) await (hasNew ? new Promise((next) => unref(setTimeout(next))) : breathe());
  }

  async #embedMissing(texts: Text[], made: Map<string, Embedded>, space: Space): Promise<void> {
    for (const { text, isQuestion } of texts) {
      const known = isQuestion && this.#unstored.get(text);
      if (known) made.set(text, known);
    }
    const missing = [...new Map(texts.map((one) => [one.text, one])).values()].filter(
      ({ text }) => !made.has(text),
    );
    while (missing.length > 0) {
      const batch = missing.splice(0, this.#model.batchSize);
      const vectors = await this.#model.embedTexts(batch, space.stored.dimensions);
      for (const [place, { text }] of batch.entries()) made.set(text, vectors[place] as Embedded);
      this.#retryMs = RETRY_MS.first;
    }
  }
}
