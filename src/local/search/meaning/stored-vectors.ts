import { randomUUID } from "node:crypto";
import { within } from "../../../support/wait.js";
import type { Store, Tables } from "../../store/store.js";
import { MODEL_SETTING, vectorKey } from "./vector-keys.js";
import { decodeVector, dot, encodeVector } from "./vectors.js";

/** Providers answer the same text with slightly different numbers. */
const SAME_MODEL = 0.99;
/** A healthy store has the vectors by the time that they are used. A busy one is not waited for. */
const SAVE_WAIT_MS = 100;

export type TextVectors = Array<[text: string, vectors: Float32Array[]]>;

type Put = (tables: Tables, modelId: string) => Promise<void>;

/** One model's vectors in the store. Nothing waits long for a write: a vector can always be made again. */
export class StoredVectors {
  readonly dimensions: number;
  /** Why the last write failed, until someone takes it to report. */
  failure: unknown;
  readonly #store: Store;
  readonly #name: string;
  readonly #probe: Float32Array;
  /** Undefined until the store knows this model. */
  #modelId: string | undefined;
  readonly #saving = new Set<Promise<void>>();

  /** A name is not proof of the model, since a gateway can swap it, so one sentence's vector is compared too. */
  static async open(store: Store, name: string, probe: Float32Array): Promise<StoredVectors> {
    const vectors = new StoredVectors(store, name, probe);
    vectors.#modelId = await store.read((tables) => vectors.#knownId(tables));
    return vectors;
  }

  private constructor(store: Store, name: string, probe: Float32Array) {
    this.#store = store;
    this.#name = name;
    this.#probe = probe;
    this.dimensions = probe.length;
  }

  /** By text. */
  async read(texts: string[]): Promise<Map<string, Float32Array[]>> {
    const found = new Map<string, Float32Array[]>();
    const modelId = this.#modelId;
    if (!modelId) return found;
    const keys = texts.map((text) => vectorKey(modelId, text));
    const stored = await this.#store.read((tables) => tables.vectors(keys));
    for (const [place, text] of texts.entries()) {
      const numbers = decodeVector(stored.get(keys[place] as string) ?? "");
      const count = numbers.length / this.dimensions;
      if (count === 0 || !Number.isInteger(count)) continue;
      const vectorAt = (start: number): Float32Array => numbers.subarray(start, start + this.dimensions);
      found.set(
        text,
        Array.from({ length: count }, (_, index) => vectorAt(index * this.dimensions)),
      );
    }
    return found;
  }

  /** `wanted` is called when the write has its turn, so that a text erased meanwhile leaves no vector behind. */
  save(wanted: () => TextVectors): Promise<void> {
    return this.#save(async (tables, modelId) => {
      for (const [text, vectors] of wanted())
        await tables.putVector(vectorKey(modelId, text), encodeVector(...vectors));
    });
  }

  /** What `measure` finds of this model, which is measured once and kept. It may be nothing. */
  async measured(
    name: string,
    measure: () => Promise<Float32Array | undefined>,
  ): Promise<Float32Array | undefined> {
    const setting = `${MODEL_SETTING}_${name}`;
    const [modelId, kept] = (await this.#store.read((tables) => tables.setting(setting)))?.split(" ") ?? [];
    if (modelId && modelId === this.#modelId) return kept ? decodeVector(kept) : undefined;
    const found = await measure();
    await this.#save((tables, id) => tables.putSetting(setting, `${id} ${found ? encodeVector(found) : ""}`));
    return found;
  }

  async saved(): Promise<void> {
    await Promise.all(this.#saving);
  }

  async #save(put: Put): Promise<void> {
    const isStoreBusy = this.#saving.size > 0;
    const saved: Promise<void> = this.#write(put).finally(() => this.#saving.delete(saved));
    this.#saving.add(saved);
    if (!isStoreBusy) await within(SAVE_WAIT_MS, saved);
  }

  async #write(put: Put): Promise<void> {
    try {
      this.#modelId = await this.#store.write(async (tables) => {
        const modelId = this.#modelId ?? (await this.#knownId(tables)) ?? (await this.#replaceModel(tables));
        await put(tables, modelId);
        return modelId;
      });
    } catch (error) {
      this.failure = error;
    }
  }

  async #knownId(tables: Tables): Promise<string | undefined> {
    const known = JSON.parse((await tables.setting(MODEL_SETTING)) ?? "{}");
    if (known.name !== this.#name) return undefined;
    const probe = decodeVector(known.probe);
    return probe.length === this.dimensions && dot(probe, this.#probe) > SAME_MODEL ? known.id : undefined;
  }

  async #replaceModel(tables: Tables): Promise<string> {
    const id = randomUUID();
    await tables.deleteVectors();
    await tables.putSetting(
      MODEL_SETTING,
      JSON.stringify({ id, name: this.#name, probe: encodeVector(this.#probe) }),
    );
    return id;
  }
}
