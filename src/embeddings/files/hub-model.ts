import { readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { AgentLoopError, messageOf } from "../../support/agent-loop-error.js";
import { modelError } from "../errors.js";
import type { Progress } from "../options.js";
import { DEFAULT_MODEL } from "./default-model.js";
import { download } from "./download.js";
import type { ModelFiles, ModelSource } from "./locate-model.js";
import { ONNX_FILES, SETTINGS, TOKENIZER } from "./names.js";
import { checksumOf, writeWhole } from "./whole-files.js";

export interface HubOptions {
  model: string;
  revision?: string;
  file?: string;
  cacheDirectory?: string;
  onProgress(progress: Progress): void;
}

/** The SHA-256 of each of a model's files, by name. */
type Checksums = Record<string, string>;

/** A model from the hub. Its files are checked at each start, and fetched again when missing or damaged. */
export class HubModel implements ModelSource {
  isDownloading = false;
  readonly #options: HubOptions;
  readonly #revision: string;
  readonly #folder: string;
  readonly #onnxFiles: string[];

  constructor(options: HubOptions) {
    const { model, revision, file, cacheDirectory = defaultCache() } = options;
    this.#options = options;
    this.#revision = revision ?? (model === DEFAULT_MODEL.name ? DEFAULT_MODEL.revision : "main");
    this.#folder = resolve(cacheDirectory, model, encodeURIComponent(this.#revision));
    this.#onnxFiles = file ? [file] : ONNX_FILES;
  }

  async open(): Promise<ModelFiles> {
    try {
      const pinned = this.#pinned();
      const checksums = pinned
        ? await this.#mend(pinned)
        : ((await this.#recorded()) ?? (await this.#fetchAll()));
      return { folder: this.#folder, file: this.#onnxFiles.find((name) => name in checksums) as string };
    } catch (error) {
      if (error instanceof AgentLoopError) throw error;
      throw modelError(`${this.#options.model} could not be downloaded. ${this.#explain(error)}`, error);
    } finally {
      this.isDownloading = false;
    }
  }

  #pinned(): Checksums | undefined {
    const { name, revision, checksums } = DEFAULT_MODEL;
    const isDefault = this.#options.model === name && this.#revision === revision;
    return isDefault && this.#onnxFiles.some((file) => file in checksums) ? checksums : undefined;
  }

  /** Written last, so that it stands for a complete download. */
  get #record(): string {
    return join(this.#folder, `${encodeURIComponent(this.#options.file ?? "model")}.checksums.json`);
  }

  async #recorded(): Promise<Checksums | undefined> {
    try {
      const checksums = JSON.parse(await readFile(this.#record, "utf8"));
      // A branch may have moved on since, so one damaged file means fetching them all.
      const isWhole =
        this.#onnxFiles.some((name) => name in checksums) && !(await this.#damaged(checksums))[0];
      return isWhole ? checksums : undefined;
    } catch {
      return undefined;
    }
  }

  async #damaged(checksums: Checksums): Promise<string[]> {
    const names = Object.keys(checksums);
    const found = await Promise.all(names.map((name) => checksumOf(join(this.#folder, name))));
    return names.filter((name, place) => found[place] !== checksums[name]);
  }

  async #mend(checksums: Checksums): Promise<Checksums> {
    for (const name of await this.#damaged(checksums)) await this.#fetchFirst([name], checksums[name]);
    return checksums;
  }

  async #fetchAll(): Promise<Checksums> {
    const checksums = {
      ...(await this.#fetchFirst([TOKENIZER])),
      ...(await this.#fetchFirst(this.#onnxFiles)),
    };
    for (const name of Object.values(SETTINGS)) Object.assign(checksums, await this.#fetch(name));
    await writeWhole(this.#record, [Buffer.from(JSON.stringify(checksums))]);
    return checksums;
  }

  async #fetchFirst(names: string[], checksum?: string): Promise<Checksums> {
    for (const name of names) {
      const fetched = await this.#fetch(name, checksum);
      if (fetched) return fetched;
    }
    throw new Error(`The hub has no ${names.join(" or ")} for it. Name a model that has ONNX files`);
  }

  /** Undefined when the hub has no such file. */
  async #fetch(file: string, checksum?: string): Promise<Checksums | undefined> {
    const { model, onProgress } = this.#options;
    const { HF_ENDPOINT, HF_HUB_OFFLINE = "" } = process.env;
    if (/^(1|true|yes|on)$/i.test(HF_HUB_OFFLINE))
      throw modelError(`${this.#folder} lacks a whole ${file}, and HF_HUB_OFFLINE forbids a download.`);
    this.isDownloading = true;
    const hub = (HF_ENDPOINT || "https://huggingface.co").replace(/\/+$/, "");
    const found = await download({
      url: `${hub}/${model}/resolve/${encodeURIComponent(this.#revision)}/${file}`,
      path: join(this.#folder, file),
      checksum,
      onProgress: (loaded, total) => onProgress({ file, loaded, total }),
    });
    return found ? { [file]: found } : undefined;
  }

  #explain(error: unknown): string {
    const { path, code, cause } = error as NodeJS.ErrnoException;
    if (path || code === "ENOSPC")
      return `${this.#folder} cannot be written (${code}). Set \`cacheDirectory\` or XDG_CACHE_HOME.`;
    if (!(error instanceof TypeError)) return `${messageOf(error)}.`;
    // What fetch says itself may quote an address with a password in it.
    const reason = (cause as NodeJS.ErrnoException | undefined)?.code ?? "no connection";
    return `The hub is out of reach, or broke off (${reason}). Check the network, HTTPS_PROXY and HF_ENDPOINT.`;
  }
}

function defaultCache(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const inHome = process.platform === "darwin" ? "Library/Caches" : ".cache";
  const ofSystem = (process.platform === "win32" && LOCALAPPDATA) || join(homedir(), inHome);
  return join(XDG_CACHE_HOME || ofSystem, "agentloop-langchain");
}
