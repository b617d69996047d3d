// What an embedder's error says, whichever provider's client threw it.
import { AgentLoopError } from "../../../support/agent-loop-error.js";
import { isRecord } from "../../../support/is-record.js";

/** Another text, or fewer, would fare no better. */
const NOT_THE_TEXT = [401, 402, 403, 404, 429];
const REFUSALS = [400, 413, 422];
/** Bedrock's class keeps only the message of an error. */
const THROTTLED = /throttl|too many (?:requests|tokens, please wait)|rate (?:limit|exceeded)/i;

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
  const status = Number(error.status ?? error.statusCode ?? error.status_code ?? inResponse ?? inMetadata);
  return status || (THROTTLED.test(String(error.message)) ? 429 : 0);
}

export const isOurs = (error: unknown): error is Error =>
  error instanceof EmbeddingError || error instanceof AgentLoopError;

export const isRefusal = (error: unknown): boolean => REFUSALS.includes(statusOf(error));

export const isModelsFault = (error: unknown): boolean =>
  error instanceof AgentLoopError || NOT_THE_TEXT.includes(statusOf(error));

/** The cause of a failure, without any user's text. Empty when nothing more can be said. */
export function describeFailure(error: unknown): string {
  if (isOurs(error)) return ` ${error.message}`;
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
