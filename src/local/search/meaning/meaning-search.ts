import type { Report } from "../../../support/reporter.js";
import { shorten } from "../../../support/shorten.js";
import { timedOut, within } from "../../../support/wait.js";
import type { Embedder } from "../../options.js";
import type { Mark, StoredMemory } from "../../store/records.js";
import type { Store } from "../../store/store.js";
import { type Hit, latestFirst, type Scope } from "../hit.js";
import { laterMarkFirst, type NearMark } from "../marks.js";
import { learnCutOff } from "./examples.js";
import { describeFailure, EmbeddingError, Model } from "./model.js";
import { SAME_VECTOR, type Scale } from "./scale.js";
import { VectorIndex } from "./vector-index.js";
import { MAX_TEXT } from "./vector-keys.js";

const DEADLINE_MS = 2_000;
/** After a time-out, searches stay lexical for this long instead of each waiting again. */
const REST_MS = 10_000;
/** Scores are told to four places, and one that is told as `minScore` reaches it. */
const ROUNDING = 0.00005;
const SHORTLIST = 32;
const NEAR_MARKS = 8;

/** What the model makes of one query. */
export interface Meaning {
  /** The memories that pass the cut-off. */
  hits: Hit[];
  nearMarks(): NearMark[];
  /** False for a memory whose vectors are missing, which only its words can find. */
  covers(memory: StoredMemory): boolean;
}

/** Search by meaning, within a deadline. */
export class MeaningSearch {
  readonly #model: Model;
  readonly #index: VectorIndex;
  readonly #minScore: number | undefined;
  #learned: { cutOff: number; batches: number } | undefined;
  /** One time-out may be that text's fault. A second, on another text, is the model's. */
  #rest: { until: number; onlyFor?: string } | undefined;
  /** Searches have waited their full time for the vectors that are being made. */
  #hasWaited = false;

  constructor(store: Store, embedder: Embedder, minScore: number | undefined) {
    this.#model = new Model(embedder);
    this.#index = new VectorIndex(store, this.#model);
    this.#minScore = minScore;
  }

  putMemory(id: string, memory: StoredMemory | undefined): void {
    this.#index.memories.put(id, memory);
    if (!memory) this.#learned = undefined;
  }

  putMark(id: string, mark: Mark | undefined): void {
    this.#index.marks.put(id, mark);
    if (!mark) this.#learned = undefined;
  }

  async catchUp(): Promise<void> {
    await this.#index.catchUp();
    this.#hasWaited = false;
  }

  close(): Promise<void> {
    return this.#index.stop(DEADLINE_MS);
  }

  /** Undefined when the search has to be lexical. */
  async search(text: string, inScope: Scope, report: Report): Promise<Meaning | undefined> {
    const { memories } = this.#index;
    if (memories.ready.size + memories.waiting.size === 0) return undefined;
    try {
      const [vector, delay] = await Promise.all([this.#embed(text), this.#waitForVectors()]);
      const { scale, stored } = this.#index;
      if (!scale || !stored) throw delay;
      if (vector.length !== stored.dimensions) {
        this.#index.reset();
        throw new EmbeddingError("The model changed while in use. The vectors will be made again.");
      }
      const meaning = this.#meaningOf(vector, scale, inScope);
      this.#reportGaps(delay, report);
      return meaning;
    } catch (error) {
      const summary = "The embeddings failed or are not ready, so the search was lexical.";
      report("search_failed", summary + describeFailure(error), causeOf(error));
      return undefined;
    }
  }

  async #embed(text: string): Promise<Float32Array> {
    const rest = this.#rest && Date.now() < this.#rest.until ? this.#rest : undefined;
    if (rest && (rest.onlyFor ?? text) === text)
      throw new EmbeddingError("The model timed out a moment ago.");
    const vector = await within(DEADLINE_MS, this.#model.embedQuery(shorten(text, MAX_TEXT)));
    if (vector !== timedOut) {
      this.#rest = undefined;
      return vector;
    }
    this.#rest = { until: Date.now() + REST_MS, onlyFor: this.#rest ? undefined : text };
    this.#model.startAfresh();
    throw new EmbeddingError(`The model took over ${DEADLINE_MS} ms.`);
  }

  /** Resolves to why some vectors are still missing, if any are. */
  async #waitForVectors(): Promise<unknown> {
    const failure = this.catchUp().catch((error) => error);
    if (!this.#index.isBehind) return undefined;
    if (!this.#hasWaited) {
      const outcome = await within(DEADLINE_MS, failure);
      if (outcome !== timedOut) return outcome;
      this.#hasWaited = true;
    }
    return new EmbeddingError("The vectors are still being made or loaded.");
  }

  #meaningOf(asked: Float32Array, scale: Scale, inScope: Scope): Meaning {
    const { memories, marks } = this.#index;
    const query = { vector: asked, direction: scale.directionOf(asked) };
    const nearest = memories.nearest(query, SHORTLIST, inScope, latestFirst);
    if ((nearest[1]?.cosine ?? 0) >= SAME_VECTOR && scale.isStockAnswer(asked))
      throw new EmbeddingError("The model gives different texts the same vector.");

    const hits = nearest.flatMap(({ owner: memory, vector, cosine }): Hit[] => {
      const strength = scale.strength(cosine, vector);
      const hit = { memory, score: cosine, strength, partStrength: 0, closeness: strength };
      if (this.#minScore === undefined) return strength >= this.#cutOff(scale) ? [hit] : [];
      return cosine >= this.#minScore - ROUNDING ? [{ ...hit, strength: cosine }] : [];
    });
    return {
      hits,
      nearMarks: () =>
        marks
          .nearest(query, NEAR_MARKS, () => true, laterMarkFirst)
          .map(({ owner, vector, cosine }) => ({ mark: owner, closeness: scale.strength(cosine, vector) })),
      covers: ({ id }) => memories.ready.has(id) && !memories.refusals.has(id),
    };
  }

  #cutOff(scale: Scale): number {
    const { batches, isBehind } = this.#index;
    if (!this.#learned || (this.#learned.batches !== batches && !isBehind))
      this.#learned = { cutOff: learnCutOff(this.#index, scale), batches };
    return this.#learned.cutOff;
  }

  #reportGaps(delay: unknown, report: Report): void {
    const { memories, stored } = this.#index;
    if (delay !== undefined) {
      const summary = "Some memories have no vectors yet, so the search for those was lexical.";
      report("search_failed", summary + describeFailure(delay), causeOf(delay));
    }
    const [refused] = memories.refusals;
    if (refused) {
      const [id, refusal] = refused;
      const summary = `The embedding model refuses a text of memory ${id}, so only its words can find it. Edit it.`;
      report("search_failed", summary + describeFailure(refusal), causeOf(refusal));
    }
    if (stored?.failure) {
      report(
        "store_failed",
        "Vectors could not be stored, so the next start makes them again.",
        stored.failure,
      );
      stored.failure = undefined;
    }
  }
}

/** Our own words are in the summary already. */
const causeOf = (error: unknown): unknown => (error instanceof EmbeddingError ? undefined : error);
