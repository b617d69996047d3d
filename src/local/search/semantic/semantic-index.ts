import { shorten } from "../../../support/shorten.js";
import { unlessAborted, within } from "../../../support/wait.js";
import { digest } from "../../keys.js";
import type { Embedder } from "../../options.js";
import type { StoredMemory } from "../../records.js";
import type { Store } from "../../store/store.js";
import { embedTexts } from "./embed-texts.js";
import { identifyModel } from "./identify-model.js";
import { decodeVector, dot, encodeVector, toUnitVector } from "./vectors.js";

/** Keeps a text under the 8,000 tokens that common models take, in any script. */
const MAX_TEXT = 3_000;
const BATCH = 64;
const BATCH_DEADLINE_MS = 60_000;

/** A vector for each memory, made once and kept in the store. */
export class SemanticIndex {
  /** Ids of memories whose text the model does not take. */
  readonly refused = new Set<string>();
  readonly #store: Store;
  readonly #embedder: Embedder;
  readonly #ready = new Map<string, { memory: StoredMemory; vector: Float32Array }>();
  readonly #waiting = new Map<string, StoredMemory>();
  #modelId: string | undefined;
  #work: Promise<void> | undefined;
  #stopped = false;

  constructor(store: Store, embedder: Embedder) {
    this.#store = store;
    this.#embedder = embedder;
  }

  add(memory: StoredMemory): void {
    this.#waiting.set(memory.id, memory);
  }

  remove(id: string): void {
    this.refused.delete(id);
    this.#ready.delete(id);
    this.#waiting.delete(id);
  }

  /** Resolves once every memory has its vector. */
  async catchUp(): Promise<void> {
    while (this.#waiting.size > 0 && !this.#stopped) {
      this.#work ??= this.#embedBatch().finally(() => {
        this.#work = undefined;
      });
      await this.#work;
    }
  }

  async score(query: string): Promise<Array<[StoredMemory, number]>> {
    if (this.#ready.size + this.#waiting.size === 0) return [];
    const embed = async (): Promise<unknown> => this.#embedder.embedQuery(shorten(query, MAX_TEXT));
    const [numbers] = await Promise.all([embed(), this.catchUp()]);
    const asked = toUnitVector(numbers);
    const entries = [...this.#ready.values()];
    if (entries.some(({ vector }) => vector.length !== asked.length)) {
      this.#modelId = undefined;
      this.#ready.clear();
      for (const { memory } of entries) this.add(memory);
      throw new Error("The embedding model changed while in use. The vectors will be made again.");
    }
    return entries.map(({ memory, vector }) => [memory, Math.min(1, dot(asked, vector))]);
  }

  /** Lets the batch under way reach the store, if it is quick. */
  async stop(timeoutMs: number): Promise<void> {
    this.#stopped = true;
    if (this.#work) await within(timeoutMs, this.#work).catch(() => {});
  }

  async #embedBatch(): Promise<void> {
    this.#modelId ??= await inTime(identifyModel(this.#store, this.#embedder));
    const batch: Array<{ memory: StoredMemory; text: string; key: string }> = [];
    for (const memory of this.#waiting.values()) {
      const text = `${shorten(memory.question, MAX_TEXT / 2)}\n${shorten(memory.fact, MAX_TEXT / 2)}`;
      if (batch.push({ memory, text, key: digest(this.#modelId, text) }) === BATCH) break;
    }
    if (batch.length === 0) return;

    const vectors = await this.#store.read((tables) => tables.vectors(batch.map(({ key }) => key)));
    const missing = batch.filter(({ key }) => !vectors.has(key));
    if (missing.length > 0) {
      const made = await inTime(
        embedTexts(
          this.#embedder,
          missing.map(({ text }) => text),
        ),
      );
      await this.#store.write(async (tables) => {
        for (const [index, { key }] of missing.entries()) {
          const vector = made[index] && encodeVector(made[index]);
          if (vector) await tables.putVector(key, vector).then(() => vectors.set(key, vector));
        }
      });
    }
    for (const { memory, key } of batch) {
      // It may have been edited or deleted in the meantime.
      if (this.#waiting.get(memory.id) !== memory) continue;
      this.#waiting.delete(memory.id);
      const vector = vectors.get(key);
      if (vector) this.#ready.set(memory.id, { memory, vector: decodeVector(vector) });
      else this.refused.add(memory.id);
    }
  }
}

/** The timer must not keep a finished script alive, which `AbortSignal.timeout` sees to. */
function inTime<Result>(work: Promise<Result>): Promise<Result> {
  return unlessAborted(AbortSignal.timeout(BATCH_DEADLINE_MS), Promise.resolve(work));
}
