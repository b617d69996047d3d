import type { Report } from "../../../support/reporter.js";
import { shorten } from "../../../support/shorten.js";
import { timedOut, within } from "../../../support/wait.js";
import type { Embedder } from "../../options.js";
import type { Store } from "../../store/store.js";
import { type Centre, SAME_VECTOR } from "./centre.js";
import { describeFailure, EmbeddingError, isOurs } from "./failures.js";
import { isVector, Model } from "./model.js";
import { type Part, partsOf } from "./parts.js";
import type { Space } from "./space.js";
import { VectorIndex } from "./vector-index.js";
import { MAX_TEXT } from "./vector-keys.js";

const DEADLINE_MS = 2_000;
/** After a time-out, searches go by words for this long instead of each waiting again. */
const REST_MS = 10_000;

/** What the model makes of one message. */
export interface Meaning {
  /** Those that it can read, each with its centred vector. */
  parts: Array<Part & { vector: Float32Array; isWhole: boolean }>;
  centre: Centre;
  index: Pick<VectorIndex, "memories" | "marks">;
}

export type ModelState = "loading" | "ok" | "failing";

/** Gets a message's vectors within a deadline, and reports what keeps a search from going by meaning. */
export class MeaningSearch {
  readonly index: VectorIndex;
  state: ModelState = "loading";
  readonly #model: Model;
  /** One time-out may be that text's fault. A second, on another text, is the model's. */
  #rest: { until: number; onlyFor?: string } | undefined;
  /** Searches have waited their full time for the vectors that are being made. */
  #hasWaited = false;

  constructor(store: Store, embedder: Embedder) {
    this.#model = new Model(embedder);
    this.index = new VectorIndex(store, this.#model);
  }

  get hasMemories(): boolean {
    return this.index.memories.ready.size + this.index.memories.waiting.size > 0;
  }

  async catchUp(): Promise<void> {
    await this.index.catchUp();
    this.#hasWaited = false;
    if (this.state === "loading" && this.index.space) this.state = "ok";
  }

  close(): Promise<void> {
    return this.index.stop(DEADLINE_MS);
  }

  /** For a vector from `index.vectorsOf`. */
  withVector(text: string, vector: Float32Array): Meaning | undefined {
    const { centre, stored } = this.index.space ?? {};
    if (!centre || vector.length !== stored?.dimensions) return undefined;
    return { parts: [{ text, odds: 1, vector, isWhole: true }], centre, index: this.index };
  }

  /** Undefined when the search has to go by words. */
  async read(message: string, report: Report): Promise<Meaning | undefined> {
    try {
      const meaning = await this.#read(message, report);
      this.state = "ok";
      return meaning;
    } catch (error) {
      this.state = this.#model.whyNotReady ? "loading" : "failing";
      reportFailure(report, "The embeddings failed or are not ready, so the search was lexical.", error);
      return undefined;
    }
  }

  async #read(message: string, report: Report): Promise<Meaning> {
    const parts = partsOf(message);
    const { whyNotReady } = this.#model;
    if (whyNotReady) {
      this.catchUp().catch(() => {});
      throw new EmbeddingError(whyNotReady);
    }
    const [embedded, delay] = await Promise.all([
      this.#inTime(message, () => this.#embed(parts)),
      this.index.waiting > 0 ? this.#waitForVectors() : undefined,
    ]);
    const { space, memories } = this.index;
    if (!space?.centre) throw delay;
    const [whole] = embedded;
    if (whole.length !== space.stored.dimensions) {
      this.index.reset();
      throw new EmbeddingError("The model changed while in use. The vectors will be made again.");
    }
    const isSame = ({ toClosest }: { toClosest: number }): boolean => toClosest >= SAME_VECTOR;
    if (space.centre.isStockAnswer(whole) && memories.nearest(whole, () => true).filter(isSame).length > 1)
      throw new EmbeddingError("The model gives different texts the same vector.");

    // The first text in a script has the model tried on it.
    const placed = await this.#inTime(message, () =>
      Promise.all(parts.map(({ text }, place) => space.place(text, embedded[place]))),
    );
    this.#rest = undefined;
    this.#reportGaps(space, delay, report);
    return {
      parts: parts.flatMap((part, place) => {
        const vector = placed[place];
        return isVector(vector) && vector.length === whole.length
          ? { ...part, vector, isWhole: place === 0 }
          : [];
      }),
      centre: space.centre,
      index: this.index,
    };
  }

  async #embed(parts: Part[]): Promise<[Float32Array, ...Array<Float32Array | undefined>]> {
    const [text = "", ...others] = parts.map((part) => shorten(part.text, MAX_TEXT));
    const [whole, rest] = await Promise.all([this.#model.embedQuery(text), this.#model.embedParts(others)]);
    return [whole, ...rest];
  }

  async #inTime<Result>(text: string, work: () => Promise<Result>): Promise<Result> {
    const rest = this.#rest && Date.now() < this.#rest.until ? this.#rest : undefined;
    if (rest && (rest.onlyFor ?? text) === text)
      throw new EmbeddingError("The model timed out a moment ago.");
    const result = await within(DEADLINE_MS, work());
    if (result !== timedOut) return result;
    // A local model that is only starting will serve the next search.
    if (this.#model.isLocal && !this.index.space?.centre)
      throw new EmbeddingError(this.#model.whyNotReady ?? "The model is still starting.");
    this.#rest = { until: Date.now() + REST_MS, onlyFor: this.#rest ? undefined : text };
    this.#model.startAfresh();
    throw new EmbeddingError(`The model took over ${DEADLINE_MS} ms.`);
  }

  /** Resolves to why some vectors are still missing, if any are. */
  async #waitForVectors(): Promise<unknown> {
    const failure = this.catchUp().catch((error) => error);
    if (!this.#hasWaited) {
      const outcome = await within(DEADLINE_MS, failure);
      if (outcome !== timedOut) return outcome;
      this.#hasWaited = true;
    }
    return new EmbeddingError("The vectors are still being made or loaded.");
  }

  #reportGaps({ stored }: Space, delay: unknown, report: Report): void {
    if (delay !== undefined)
      reportFailure(report, "Some memories have no vectors yet, so the search for those was lexical.", delay);
    const [refused] = this.index.memories.refusals;
    if (refused) {
      const summary = `The embedding model refuses a text of memory ${refused[0]}, so only its words can find it. Edit it.`;
      reportFailure(report, summary, refused[1]);
    }
    if (stored.failure)
      report(
        "store_failed",
        "Vectors could not be stored, so the next start makes them again.",
        stored.failure,
      );
    stored.failure = undefined;
  }
}

function reportFailure(report: Report, summary: string, error: unknown): void {
  // Our own words go into the summary, and need not come again as the cause.
  report("search_failed", summary + describeFailure(error), isOurs(error) ? error.cause : error);
}
