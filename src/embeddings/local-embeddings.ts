import { Embeddings } from "@langchain/core/embeddings";
import { invalidInput } from "../support/parse.js";
import { createReporter } from "../support/reporter.js";
import { DEFAULT_MODEL } from "./files/default-model.js";
import { locateModel, type ModelSource } from "./files/locate-model.js";
import { printProgress } from "./files/print-progress.js";
import { type LocalEmbeddingsOptions, type Progress, resolveOptions } from "./options.js";
import { findRuntimes } from "./runtimes.js";
import type { Setup, TextKind } from "./thread/messages.js";
import { type ModelThread, threadFor } from "./thread/model-thread.js";

const LONGEST_REST_MS = 5 * 60_000;

/**
 * A sentence model that runs in this process, on a thread of its own. The first call downloads it, once.
 * It needs `npm install onnxruntime-web`, or the faster `onnxruntime-node`.
 *
 * @example
 * const embeddings = new LocalEmbeddings();
 * await embeddings.embedQuery("Wait for the model.");
 * const loop = new LocalAgentLoop({ database: "loop.db", embeddings });
 */
export class LocalEmbeddings extends Embeddings {
  /** The hub name or the folder, as given. */
  readonly model: string;
  readonly #source: ModelSource;
  readonly #setup: Omit<Setup, "folder" | "file">;
  #starting: Promise<ModelThread> | undefined;
  #thread: ModelThread | undefined;
  #failures = 0;
  #restsUntil = 0;

  constructor(options?: LocalEmbeddingsOptions) {
    super({});
    const {
      model = DEFAULT_MODEL.name,
      revision,
      file,
      cacheDirectory,
      onProgress = printProgress(model),
      maxTokens = model === DEFAULT_MODEL.name ? DEFAULT_MODEL.maxTokens : undefined,
      ...reading
    } = resolveOptions(options);
    const tell = (progress: Progress): void =>
      void (async () => onProgress(progress))().catch(() =>
        createReporter(this)("hook_failed", "LocalEmbeddings: onProgress threw."),
      );
    this.model = model;
    this.#source = locateModel({ model, revision, file, cacheDirectory, onProgress: tell });
    this.#setup = { runtimes: findRuntimes(), maxTokens, ...reading };
  }

  /** @internal Set while calls wait for a download, so that a search need not. */
  get whyNotReady(): string | undefined {
    return this.#source.isDownloading ? `${this.model} is being downloaded.` : undefined;
  }

  /** Goes ahead of any documents that are waiting. */
  async embedQuery(text: string): Promise<number[]> {
    if (typeof text !== "string") throw invalidInput("embedQuery takes a string.");
    const [vector] = await this.#embed("query", [text]);
    return vector as number[];
  }

  /** A text's vector does not depend on the texts beside it. */
  async embedDocuments(texts: string[]): Promise<number[][]> {
    if (!Array.isArray(texts) || [...texts].some((text) => typeof text !== "string"))
      throw invalidInput("embedDocuments takes an array of strings.");
    return texts.length === 0 ? [] : this.#embed("document", texts);
  }

  async #embed(kind: TextKind, texts: string[]): Promise<number[][]> {
    const thread = this.#thread?.isAlive ? this.#thread : await this.#start();
    return thread.embed(kind, texts);
  }

  /** One failure is tried again at once. After more, calls share the last one for a growing while. */
  #start(): Promise<ModelThread> {
    if (this.#starting && Date.now() < this.#restsUntil) return this.#starting;
    this.#restsUntil = Number.POSITIVE_INFINITY;
    this.#starting = this.#load().finally(() => {
      const rest = this.#failures < 2 ? 0 : Math.min(250 * 2 ** this.#failures, LONGEST_REST_MS);
      this.#restsUntil = Date.now() + rest;
    });
    return this.#starting;
  }

  async #load(): Promise<ModelThread> {
    this.#failures++;
    const thread = threadFor({ ...this.#setup, ...(await this.#source.open()) });
    // It answers once the model is loaded.
    await thread.embed("query", []);
    this.#failures = 0;
    this.#thread = thread;
    return thread;
  }
}
