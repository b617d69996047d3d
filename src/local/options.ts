import { z } from "zod/v4";
import { functionSchema } from "../protocol/schemas.js";
import { parseOptions } from "../support/parse.js";
import type { ErrorHandler } from "../support/reporter.js";

/** The part of LangChain's `Embeddings` that is used. */
export interface Embedder {
  embedDocuments(texts: string[]): Promise<number[][]>;
  embedQuery(text: string): Promise<number[]>;
}

export interface LocalAgentLoopOptions {
  /** A SQLite path or a `postgres://` URL. Default: none, so everything is kept in memory. */
  database?: string;
  /** Any LangChain `Embeddings`, to search by meaning. Default: none, so search goes by words. */
  embeddings?: Embedder;
  /** How sure a search must be of a memory, from 0 to 1. Higher finds fewer. Default: 0.2, or 0 with `minScore`. */
  minConfidence?: number;
  /** The lowest `score`, from 0 to 1, that a search returns. Default: none. */
  minScore?: number;
  /** A memory with a user is found only by that user's searches, which also find the shared ones. Default: false. */
  privateMemories?: boolean;
  /** Receives the failures that no method rejects with. Default: one `console.warn` for each kind. */
  onError?: ErrorHandler;
}

const SCORE = "must be a number from 0 to 1";
const DATABASE = "must be a SQLite path or a postgres:// URL";

const schema = z.strictObject({
  database: z
    .string(DATABASE)
    .regex(/^(postgres(ql)?:\/\/|(?![a-z][\w+.-]+:\/\/)\S)/i, DATABASE)
    .optional(),
  embeddings: z
    .custom<Embedder>(
      (value) =>
        typeof (value as Embedder)?.embedQuery === "function" &&
        typeof (value as Embedder).embedDocuments === "function",
      "must be an instance of LangChain's Embeddings, such as new OpenAIEmbeddings()",
    )
    .optional(),
  minConfidence: z.number(SCORE).min(0, SCORE).max(1, SCORE).optional(),
  minScore: z.number(SCORE).min(0, SCORE).max(1, SCORE).optional(),
  privateMemories: z.boolean("must be true or false").optional(),
  onError: functionSchema<ErrorHandler>().optional(),
});

export function resolveOptions(options: LocalAgentLoopOptions | undefined): LocalAgentLoopOptions {
  return parseOptions("LocalAgentLoop", schema, options);
}
