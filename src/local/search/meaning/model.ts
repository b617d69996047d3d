import { isRecord } from "../../../support/is-record.js";
import { shorten } from "../../../support/shorten.js";
import { unlessAborted } from "../../../support/wait.js";
import type { Embedder } from "../../options.js";
import { toUnitVector } from "./vectors.js";
import { withoutRetries } from "./without-retries.js";

/** A sentence that every model takes. Its vector is stored, to tell one model from another. */
export const PROBE = "Which model turns this sentence into numbers?";

/** Fits the smallest models in common use. */
const SHORT_TEXT = 400;
const CALL_DEADLINE_MS = 30_000;
const REFUSALS = [400, 413, 422];
/** Another text, or fewer, would fare no better. */
const NOT_THE_TEXT = [401, 402, 403, 404, 429];

/** A failure in our own words, which may be printed. A provider's may quote the user. */
export class EmbeddingError extends Error {}

export class UselessVector extends EmbeddingError {
  constructor() {
    super("The model's vector is empty, zero, of another length or not made of numbers.");
  }
}

/** Each provider's client has its own name for it. */
function statusOf(error: unknown): number {
  if (!isRecord(error)) return 0;
  const inResponse = isRecord(error.response) ? error.response.status : undefined;
  const inMetadata = isRecord(error.$metadata) ? error.$metadata.httpStatusCode : undefined;
  return Number(error.status ?? error.statusCode ?? error.status_code ?? inResponse ?? inMetadata) || 0;
}

/** The cause of a failure, without any user's text. Empty when nothing can be said. */
export function describeFailure(error: unknown): string {
  if (error instanceof EmbeddingError) return ` ${error.message}`;
  if (statusOf(error)) return ` The model answered HTTP ${statusOf(error)}.`;
  const code = networkCodeOf(error);
  return code ? ` The model cannot be reached: ${code}.` : "";
}

/** Such as ECONNREFUSED, which each client wraps in a few errors of its own. */
function networkCodeOf(error: unknown, depth = 4): string | undefined {
  if (!isRecord(error) || depth === 0) return undefined;
  const { code, cause } = error;
  return typeof code === "string" && /^E[A-Z_]{4,15}$/.test(code) ? code : networkCodeOf(cause, depth - 1);
}

/** A text's vector, or why it has none. */
export type Embedded = Float32Array | { refusal: unknown };

/** An embedder, with each way in which one fails kept to the text that caused it. */
export class Model {
  readonly name: string;
  readonly #given: Embedder;
  #embedder: Embedder;
  #isStopped = false;

  constructor(embedder: Embedder) {
    const { model, modelName } = embedder as { model?: unknown; modelName?: unknown };
    this.name = [model, modelName].find((value) => typeof value === "string") ?? "";
    this.#given = embedder;
    this.#embedder = withoutRetries(embedder);
  }

  /** After a call that hangs, so that later ones do not queue behind it. */
  startAfresh(): void {
    this.#embedder = withoutRetries(this.#given);
  }

  stop(): void {
    this.#isStopped = true;
  }

  async embedQuery(text: string): Promise<Float32Array> {
    try {
      const vector = toUnitVector(await this.#inTime((embedder) => embedder.embedQuery(text)));
      if (!vector) throw new UselessVector();
      return vector;
    } catch (error) {
      if (text.length <= SHORT_TEXT || NOT_THE_TEXT.includes(statusOf(error))) throw error;
      return this.embedQuery(shorten(text, SHORT_TEXT));
    }
  }

  /** Rejects only when the model itself fails. A batch that it refuses is split, and a lone text is tried shorter. */
  async embedTexts(texts: string[], dimensions: number): Promise<Embedded[]> {
    const made = await this.#attempt(texts, dimensions);
    const failed = texts.filter((_, place) => !isVector(made[place]));
    if (failed.length === 0) return made;

    // Gemini's class gives empty lists for any failure, and some servers say 500 to a long text. So ask the model.
    const [probe] = await this.#attempt([PROBE], dimensions);
    if (!isVector(probe)) {
      await this.embedQuery(PROBE);
      throw probe?.refusal;
    }
    if (texts.length === 1)
      return [await this.#retryAlone(texts[0] as string, made[0] as Embedded, dimensions)];
    const half = Math.ceil(failed.length / 2);
    const again: Embedded[] = [];
    for (const part of [failed.slice(0, half), failed.slice(half)])
      if (part.length > 0) again.push(...(await this.embedTexts(part, dimensions)));
    return made.map((one) => (isVector(one) ? one : (again.shift() as Embedded)));
  }

  async #retryAlone(text: string, first: Embedded, dimensions: number): Promise<Embedded> {
    const mayBeChance = !isVector(first) && !REFUSALS.includes(statusOf(first.refusal));
    const tries = [
      ...(mayBeChance ? [text] : []),
      ...(text.length > SHORT_TEXT ? [shorten(text, SHORT_TEXT)] : []),
    ];
    for (const one of tries) {
      const [made] = await this.#attempt([one], dimensions);
      if (isVector(made)) return made;
    }
    return first;
  }

  async #attempt(texts: string[], dimensions: number): Promise<Embedded[]> {
    try {
      const made = await this.#inTime((embedder) => embedder.embedDocuments(texts));
      // With one missing, there is no telling which vector is whose.
      const vectors = made?.length === texts.length ? made.map(toUnitVector) : [];
      return texts.map((_, place) => {
        const vector = vectors[place];
        return vector?.length === dimensions ? vector : { refusal: new UselessVector() };
      });
    } catch (refusal) {
      if (this.#isStopped || NOT_THE_TEXT.includes(statusOf(refusal))) throw refusal;
      return texts.map(() => ({ refusal }));
    }
  }

  async #inTime<Result>(call: (embedder: Embedder) => Promise<Result>): Promise<Result> {
    if (this.#isStopped) throw new EmbeddingError("The loop is closed.");
    // This timer does not keep a finished script alive.
    const deadline = AbortSignal.timeout(CALL_DEADLINE_MS);
    try {
      return await unlessAborted(deadline, call(this.#embedder));
    } catch (error) {
      if (!deadline.aborted) throw error;
      this.startAfresh();
      throw new EmbeddingError(`The model took over ${CALL_DEADLINE_MS} ms.`);
    }
  }
}

export function isVector(embedded: Embedded | undefined): embedded is Float32Array {
  return embedded instanceof Float32Array;
}
