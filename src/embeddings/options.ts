import { z } from "zod/v4";
import { functionSchema } from "../protocol/schemas.js";
import { parseOptions } from "../support/parse.js";

/** How far one file's download has come, in bytes. `total` is missing when the hub does not say. */
export interface Progress {
  file: string;
  loaded: number;
  total?: number;
}

export interface LocalEmbeddingsOptions {
  /** An ONNX sentence model: its name on the hub, or its folder. Default: `"Xenova/all-MiniLM-L6-v2"`. */
  model?: string;
  /** A commit, tag or branch on the hub. Default: a pinned commit of the default model, else `"main"`. */
  revision?: string;
  /** The ONNX file within the model. Default: `onnx/model_quantized.onnx`, else `onnx/model.onnx`, else either without `onnx/`. */
  file?: string;
  /** Where downloads are kept. Default: `agentloop-langchain` in the user's cache folder. */
  cacheDirectory?: string;
  /** Called as a file downloads. Default: a few lines on standard error. */
  onProgress?: (progress: Progress) => unknown;
  /** How the tokens' vectors become one. Default: what the model's `1_Pooling/config.json` says, else `"mean"`. */
  pooling?: "mean" | "cls";
  /** Put before each question, such as E5's `"query: "`. Default: the model's own `query` prompt, else none. */
  queryPrefix?: string;
  /** Put before each document, such as E5's `"passage: "`. Default: the model's own `document` prompt, else none. */
  documentPrefix?: string;
  /** A text is cut after this many tokens. Default: the model's own limit up to 512, and 256 for the default model. */
  maxTokens?: number;
}

const TEXT = "must be a string";
const PATH = "must be a path within the model, such as onnx/model.onnx";
const REVISION = "must be a commit, tag or branch";
const FOLDER = "must be the path of a folder";
const MODEL = "must be a hub name, such as Xenova/all-MiniLM-L6-v2, or a folder";
const TOKENS = "must be a whole number, 8 or more";

/** These become paths in the cache, so no part may lead out of it. */
const INNER_PATH = /^\w[\w.-]*(\/\w[\w.-]*)*$/;

export function resolveOptions(options: LocalEmbeddingsOptions | undefined): LocalEmbeddingsOptions {
  const schema = z.strictObject({
    model: z.string(MODEL).min(1, MODEL).optional(),
    revision: z.string(REVISION).regex(INNER_PATH, REVISION).optional(),
    file: z.string(PATH).regex(INNER_PATH, PATH).optional(),
    cacheDirectory: z.string(FOLDER).min(1, FOLDER).optional(),
    onProgress: functionSchema<(progress: Progress) => unknown>().optional(),
    pooling: z.enum(["mean", "cls"], 'must be "mean" or "cls"').optional(),
    queryPrefix: z.string(TEXT).optional(),
    documentPrefix: z.string(TEXT).optional(),
    maxTokens: z.int(TOKENS).min(8, TOKENS).optional(),
  });
  return parseOptions("LocalEmbeddings", schema, options);
}
