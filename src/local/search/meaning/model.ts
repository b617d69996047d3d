import { shorten } from "../../../support/shorten.js";
import { chunksOf } from "../../../support/slices.js";
import { unlessAborted } from "../../../support/wait.js";
import type { Embedder } from "../../options.js";
import { EmbeddingError, isModelsFault, isRefusal, UselessVector } from "./failures.js";
import { asQuestion, type Text } from "./vector-keys.js";
import { dot, toUnitVector } from "./vectors.js";
import { withoutRetries } from "./without-retries.js";

/** A sentence that every model takes. Its vector is stored, to tell one model from another. */
const PROBE = "Which model turns this sentence into numbers?";

/** Fits the smallest models in common use. */
const SHORT_TEXT = 400;
const CALL_DEADLINE_MS = 30_000;
/** More than a provider's noise, and less than the prefix by which a model tells a query from a document. */
const SAME_ROLE = 0.998;
const MAX_BATCH = 32;
/** Queries that no search waits for go this many at a time, so that one that it does wait for gets through. */
const LANES = 4;

/** A text's vector, or why it has none. */
export type Embedded = Float32Array | { refusal: unknown };

export const isVector = (embedded: Embedded | undefined): embedded is Float32Array =>
  embedded instanceof Float32Array;

/** An embedder, with each way in which one fails kept to the text that caused it. */
export class Model {
  readonly name: string;
  /** How many texts to send at once. It shrinks with each failure, which may be a rate limit, and grows back. */
  batchSize = MAX_BATCH;
  readonly #given: Embedder & { whyNotReady?: string };
  #embedder: Embedder;
  /** Whether a question gets the same vector in a batch of documents. */
  #isSymmetric: boolean | undefined;
  #probe: Float32Array | undefined;
  #isStopped = false;

  constructor(embedder: Embedder) {
    const { model, modelName } = embedder as { model?: unknown; modelName?: unknown };
    this.name = [model, modelName].find((value) => typeof value === "string") ?? "";
    this.#given = embedder;
    this.#embedder = embedder;
    this.startAfresh();
  }

  /** `LocalEmbeddings` never retries, and lets a query pass its batches. */
  get isLocal(): boolean {
    return "whyNotReady" in this.#given;
  }

  /** Set while `LocalEmbeddings` downloads its model. */
  get whyNotReady(): string | undefined {
    return this.#given.whyNotReady;
  }

  /** After a call that hangs, so that later ones do not queue behind it. */
  startAfresh(): void {
    if (!this.isLocal) this.#embedder = withoutRetries(this.#given);
  }

  stop(): void {
    this.#isStopped = true;
  }

  /** The caller sets the deadline. */
  async embedQuery(text: string): Promise<Float32Array> {
    try {
      const vector = toUnitVector(await this.#embedder.embedQuery(text));
      if (!vector) throw new UselessVector();
      return vector;
    } catch (error) {
      if (text.length <= SHORT_TEXT || isModelsFault(error)) throw error;
      return this.embedQuery(shorten(text, SHORT_TEXT));
    }
  }

  /** The parts of a message that a search waits for: in one request, where each would cost a round trip. */
  async embedParts(texts: string[]): Promise<Array<Float32Array | undefined>> {
    if (texts.length <= LANES || this.isLocal) return Promise.all(texts.map((text) => this.embedQuery(text)));
    return (await this.#embedByRole(texts.map(asQuestion))).map(toUnitVector);
  }

  async probe(): Promise<Float32Array> {
    this.#probe = await this.#inTime(() => this.embedQuery(PROBE));
    return this.#probe;
  }

  /** Hands over each vector as it comes, so that a rate limit loses none. A useless one is handed over as none. */
  async embedSentences(texts: string[], take: (text: string, vector?: Float32Array) => void): Promise<void> {
    const embed = async (text: string): Promise<void> =>
      take(text, toUnitVector(await this.#inTime(() => this.#embedder.embedQuery(text))));
    for (const chunk of chunksOf(texts, Math.min(LANES, this.batchSize)))
      await this.#paced(Promise.all(chunk.map(embed)));
  }

  /** One batch. Rejects only when the model itself fails. */
  embedTexts(texts: Text[], dimensions: number): Promise<Embedded[]> {
    return this.#paced(this.#embedOrSplit(texts, dimensions));
  }

  async #paced<Result>(work: Promise<Result>): Promise<Result> {
    try {
      const result = await work;
      this.batchSize = Math.min(MAX_BATCH, this.batchSize + 1);
      return result;
    } catch (error) {
      this.batchSize = Math.ceil(this.batchSize / 4);
      throw error;
    }
  }

  /** A batch that the model refuses is split, and a lone text is tried shorter. */
  async #embedOrSplit(texts: Text[], dimensions: number): Promise<Embedded[]> {
    const made = await this.#attempt(texts, dimensions);
    const failed = texts.filter((_, place) => !isVector(made[place]));
    if (failed.length === 0) return made;

    // Gemini's class gives empty lists for any failure, and some servers say 500 to a long text. So ask the model.
    const [probe] = await this.#attempt([{ text: PROBE, isQuestion: false }], dimensions);
    if (!isVector(probe)) {
      await this.probe();
      throw probe?.refusal;
    }
    if (texts.length === 1)
      return [await this.#retryAlone(texts[0] as Text, made[0] as Embedded, dimensions)];
    const again: Embedded[] = [];
    for (const half of chunksOf(failed, Math.ceil(failed.length / 2)))
      again.push(...(await this.#embedOrSplit(half, dimensions)));
    return made.map((one) => (isVector(one) ? one : (again.shift() as Embedded)));
  }

  async #retryAlone({ text, isQuestion }: Text, first: Embedded, dimensions: number): Promise<Embedded> {
    const mayBeChance = !isVector(first) && !isRefusal(first.refusal);
    const tries = [
      ...(mayBeChance ? [text] : []),
      ...(text.length > SHORT_TEXT ? [shorten(text, SHORT_TEXT)] : []),
    ];
    for (const one of tries) {
      const [made] = await this.#attempt([{ text: one, isQuestion }], dimensions);
      if (isVector(made)) return made;
    }
    return first;
  }

  async #attempt(texts: Text[], dimensions: number): Promise<Embedded[]> {
    try {
      const made = await this.#inTime(() => this.#embedByRole(texts));
      return made.map((numbers) => {
        const vector = toUnitVector(numbers);
        return vector?.length === dimensions ? vector : { refusal: new UselessVector() };
      });
    } catch (refusal) {
      if (this.#isStopped || isModelsFault(refusal)) throw refusal;
      return texts.map(() => ({ refusal }));
    }
  }

  /** Questions go in the batch of documents, unless the model tells the two apart. The first batch shows that. */
  async #embedByRole(texts: Text[]): Promise<unknown[]> {
    const isFirst = this.#isSymmetric === undefined && texts.some(({ isQuestion }) => isQuestion);
    const batch = texts.filter(({ isQuestion }) => !isQuestion || this.#isSymmetric !== false);
    const sent = [...batch.map(({ text }) => text), ...(isFirst ? [PROBE] : [])];
    const vectors = sent.length > 0 ? await this.#embedder.embedDocuments(sent) : [];
    // With one missing, there is no telling which vector is whose.
    if (vectors?.length !== sent.length) return texts.map(() => undefined);
    const probe = isFirst && toUnitVector(vectors.at(-1));
    if (probe && this.#probe) this.#isSymmetric = dot(probe, this.#probe) > SAME_ROLE;

    const made = new Map<Text, unknown>(batch.map((one, place) => [one, vectors[place]]));
    const queries = this.#isSymmetric === false ? texts.filter(({ isQuestion }) => isQuestion) : [];
    for (const chunk of chunksOf(queries, LANES))
      await Promise.all(chunk.map(async (one) => made.set(one, await this.#embedder.embedQuery(one.text))));
    return texts.map((one) => made.get(one));
  }

  async #inTime<Result>(call: () => Promise<Result>): Promise<Result> {
    if (this.#isStopped) throw new EmbeddingError("The loop is closed.");
    // This timer does not keep a finished script alive.
    const deadline = AbortSignal.timeout(CALL_DEADLINE_MS);
    try {
      return await unlessAborted(deadline, call());
    } catch (error) {
      if (!deadline.aborted) throw error;
      this.startAfresh();
      throw new EmbeddingError(`The model took over ${CALL_DEADLINE_MS} ms.`);
    }
  }
}
