// What passes between the main thread and the model's.
import type { ModelFiles } from "../files/locate-model.js";
import type { LocalEmbeddingsOptions } from "../options.js";

export type TextKind = "query" | "document";

export interface Setup
  extends ModelFiles,
    Pick<LocalEmbeddingsOptions, "pooling" | "queryPrefix" | "documentPrefix" | "maxTokens"> {
  /** Entry files, to be tried in this order. */
  runtimes: string[];
}

export interface Job {
  id: number;
  kind: TextKind;
  texts: string[];
}

export type Reply =
  { id: number; vectors: Float32Array[] } | { id: number; failure: string } | { warning: string };

/** The values of the one number that both threads share. */
export const IDLE = 0;
export const IN_RUNTIME = 1;
export const EXITING = 2;
