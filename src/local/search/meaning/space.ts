import type { Store } from "../../store/store.js";
import { Centre } from "./centre.js";
import { Languages } from "./languages.js";
import { type Embedded, isVector, type Model } from "./model.js";
import { UNRELATED } from "./sentences.js";
import { StoredVectors, type TextVectors } from "./stored-vectors.js";

/** One model as it was measured: its vectors in the store, its centre, and the languages that it reads. */
export class Space {
  readonly stored: StoredVectors;
  /** Undefined until the model has been measured. */
  centre: Centre | undefined;
  #languages: Languages | undefined;
  readonly #model: Model;
  readonly #sentences = new Map<string, Float32Array | undefined>();

  static async open(store: Store, model: Model): Promise<Space> {
    return new Space(await StoredVectors.open(store, model.name, await model.probe()), model);
  }

  private constructor(stored: StoredVectors, model: Model) {
    this.stored = stored;
    this.#model = model;
  }

  /** After a failure, it goes on from where it was. */
  async measure(): Promise<void> {
    const stored = await this.stored.read(UNRELATED);
    for (const [text, [vector]] of stored) this.#sentences.set(text, vector);
    const vectors = await this.#embedSentences(UNRELATED);
    const made = UNRELATED.flatMap((text, place): TextVectors => {
      const vector = vectors[place];
      return vector && !stored.has(text) ? [[text, [vector]]] : [];
    });
    if (made.length > 0) await this.stored.save(() => made);
    this.centre = new Centre(vectors.filter(isVector), this.stored.dimensions);
    this.#languages = new Languages(this.centre, this.stored, (texts) => this.#embedSentences(texts));
  }

  /** A text's vector, centred, or undefined if the model cannot read the text. A refusal is passed on. */
  async place(text: string, embedded: Embedded | undefined): Promise<Embedded | undefined> {
    if (!isVector(embedded)) return embedded;
    const vector = this.centre?.remove(embedded);
    return vector && (await this.#languages?.reads(text, vector)) ? vector : undefined;
  }

  async #embedSentences(texts: string[]): Promise<Array<Float32Array | undefined>> {
    const known = this.#sentences;
    await this.#model.embedSentences(
      texts.filter((text) => !known.has(text)),
      (text, vector) => known.set(text, vector?.length === this.stored.dimensions ? vector : undefined),
    );
    return texts.map((text) => known.get(text));
  }
}
