import { AgentLoopError } from "../../support/agent-loop-error.js";
import { isRecord } from "../../support/is-record.js";

/** Ten memories of the largest size fit several times over. */
const MAX_REPLY_BYTES = 4 * 1024 * 1024;
const MAX_PAUSE_MS = 120_000;
const UNSTATED_PAUSE_MS = 1_000;

/** Statuses that blame the set-up and not the request, which may well pass once someone has mended it. */
const REFUSALS: Record<number, string> = {
  401: "AgentLoop does not know this client's key.",
  403: "AgentLoop, or a gateway in front of it, forbids the request: check the key's rights.",
  404: "AgentLoop was not found at this address: check `baseUrl`.",
};

const decoder = new TextDecoder();

export interface Failure {
  error: AgentLoopError;
  retryable: boolean;
  timedOut?: boolean;
  /** What is wrong with the set-up, in words that are safe to print. */
  refusal?: string;
}

export type Outcome = { reply: Record<string, unknown>; error?: undefined } | Failure;

export async function readReply(
  response: Response,
  redact: (text: string) => string,
  maxBytes = MAX_REPLY_BYTES,
): Promise<Outcome> {
  const { status } = response;
  const text = await readText(response, maxBytes);
  const json = text === undefined ? undefined : parseJson(text);
  const accepted = status >= 200 && status < 300;
  if (accepted && isRecord(json)) return { reply: json };

  const message =
    isRecord(json) && typeof json.error === "string" ? json.error : describe(status, text, maxBytes);
  const refusal = REFUSALS[status];
  return {
    error: new AgentLoopError(redact(message), {
      status,
      body: redact(text ?? ""),
      retryAfterMs: pauseOf(response),
    }),
    // An unreadable 2xx is a gateway's page, and no proof that the service got the request.
    retryable: accepted || status === 408 || status === 429 || status >= 500 || refusal !== undefined,
    refusal,
  };
}

export const REDIRECT_MESSAGE =
  "AgentLoop answered with a redirect, which is not followed. Correct `baseUrl`.";

function describe(status: number, text: string | undefined, maxBytes: number): string {
  if (text === undefined) return `AgentLoop's reply is over ${maxBytes} bytes.`;
  if (status >= 400) return `AgentLoop answered HTTP ${status}.`;
  return status >= 300 || status === 0 ? REDIRECT_MESSAGE : "AgentLoop's reply is not a JSON object.";
}

/** Resolves to undefined once the body passes the cap. */
async function readText(response: Response, maxBytes: number): Promise<string | undefined> {
  // The replies of node-fetch and of hand-made mocks have no web stream.
  if (typeof response.body?.getReader !== "function") {
    const text = await response.text();
    return text.length > maxBytes ? undefined : text;
  }
  const reader = response.body.getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let bytes = 0;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    bytes += chunk.value.byteLength;
    if (bytes > maxBytes) {
      reader.cancel().catch(() => {});
      return undefined;
    }
    chunks.push(chunk.value);
  }
  return chunks.length > 1 ? new Blob(chunks).text() : decoder.decode(chunks[0]);
}

function parseJson(text: string): unknown {
  try {
    return text.trim() === "" ? {} : JSON.parse(text);
  } catch {
    return undefined;
  }
}

function pauseOf(response: Response): number | undefined {
  const header = response.headers?.get("retry-after")?.trim() ?? "";
  // Date.parse finds a date in nearly anything, so it is asked only about what has a time of day.
  const dateMs = /\d\d:\d\d:\d\d/.test(header) ? Date.parse(header) - Date.now() : Number.NaN;
  const statedMs = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : dateMs;
  if (statedMs > 0) return Math.min(statedMs, MAX_PAUSE_MS);
  return response.status === 429 ? UNSTATED_PAUSE_MS : undefined;
}
