import { LRUCache } from "lru-cache";
import { breathe, chunksOf } from "../../support/slices.js";
import type { Engine } from "../engine.js";
import { describeFailure } from "../search/meaning/failures.js";

const TEXTS_PER_CALL = 16;
const MAX_BYTES = 48 * 2 ** 20;
/** After a failure, the model is left alone for this long. */
const REST_MS = 15_000;

/** The vectors of the questions under review. They are never stored, so there is nothing of them to erase. */
export class Vectors {
  readonly #engine: Engine;
  /** A text that the model cannot read has an entry without a vector. */
  readonly #made = new LRUCache<string, { vector?: Float32Array }>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ vector }, text) => (vector?.byteLength ?? 0) + 2 * text.length + 100,
  });
  #restsUntil = 0;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  get(text: string): Float32Array | undefined {
    return this.#made.get(text)?.vector;
  }

  /** Makes those that are missing. A failure is reported, and leaves the rest to their words. */
  async make(texts: string[]): Promise<void> {
    if (!this.#engine.options.embeddings || Date.now() < this.#restsUntil) return;
    const missing = [...new Set(texts)].filter((text) => !this.#made.has(text));
    try {
      // Searches need theirs first, and a turn's vector finds no memory that has none.
      if (texts.length > 0) await this.#engine.memoriesEmbedded();
      for (const chunk of chunksOf(missing, TEXTS_PER_CALL)) {
        await breathe();
        const vectors = (await this.#engine.vectorsOf(chunk)) ?? [];
        for (const [place, text] of chunk.entries()) this.#made.set(text, { vector: vectors[place] });
      }
    } catch (error) {
      this.#restsUntil = Date.now() + REST_MS;
      const summary = "The embeddings failed or are not ready, so the review queue goes by words.";
      this.#engine.report("search_failed", summary + describeFailure(error));
    }
  }
}
