// What a route gives: a Response, bytes or a stream. They are read to their end, and cut into the values that they carry.
import { isRecord } from "../support/is-record.js";
import { shorten } from "../support/shorten.js";

const MAX_QUOTED_BODY = 200;
const SERVER_SENT = /^(?:(?:event|id|retry)?:.*\r?\n|\r?\n)*data:/;
/** The AI SDK's data stream, in which part 0 is text and part 3 an error. */
const DATA_PART = /^([\da-k]):(["[{].*)$/;

/** The pieces of a stream or a body, or undefined for any other value. */
export async function chunksOf(output: unknown, signal: AbortSignal): Promise<unknown[] | undefined> {
  if (isBytes(output)) return inBody(await new Blob([output]).text());
  if (!isRecord(output)) return undefined;
  // A framework's Response need not be of the global class.
  if (typeof output.arrayBuffer === "function" && typeof output.text === "function") {
    const body: string = await output.text();
    if (output.ok === false)
      throw new Error(`It gave HTTP ${output.status}: ${shorten(body, MAX_QUOTED_BODY)}`);
    return inBody(body);
  }
  if (!(Symbol.asyncIterator in output)) return undefined;
  const chunks: unknown[] = [];
  for await (const chunk of output as AsyncIterable<unknown>) {
    signal.throwIfAborted();
    chunks.push(chunk);
  }
  const isRaw = chunks.every((chunk) => typeof chunk === "string" || isBytes(chunk));
  return isRaw ? inBody(await new Blob(chunks as string[]).text()) : chunks;
}

const isBytes = (value: unknown): value is ArrayBuffer =>
  ArrayBuffer.isView(value) || value instanceof ArrayBuffer;

function inBody(body: string): unknown[] {
  if (SERVER_SENT.test(body)) return body.split(/\r?\n\r?\n/).flatMap(inEvent);
  const lines = body.split(/\r?\n/).filter((line) => line !== "");
  if (lines.length > 0 && lines.every((line) => DATA_PART.test(line))) return lines.flatMap(inDataPart);
  const whole = parse(body);
  if (whole !== body) return [whole];
  const records = lines.map(parse);
  return records.length > 0 && records.every(isRecord) ? records : [body];
}

function inEvent(event: string): unknown[] {
  const lines = [...event.matchAll(/^data: ?(.*)$/gm)].map(([, data]) => data);
  const data = lines.join("\n");
  if (/^event: ?error$/m.test(event)) return [{ type: "error", errorText: data }];
  return lines.length === 0 || data === "[DONE]" ? [] : [parse(data)];
}

function inDataPart(line: string): unknown[] {
  const value = parse(line.slice(2));
  if (line.startsWith("3")) return [{ type: "error", errorText: value }];
  return line.startsWith("0") ? [value] : [];
}

/** LangChain writes a message to JSON as its class and its arguments. */
function revive(_: string, value: unknown): unknown {
  const isReply = isRecord(value) && value.lc === 1 && /AIMessage(Chunk)?$/.test(String(value.id));
  return isReply ? { ...(value.kwargs as object), role: "assistant" } : value;
}

/** A number stays text: a piece "10" is part of an answer. */
function parse(text: string): unknown {
  try {
    return /^\s*["[{]/.test(text) ? JSON.parse(text, revive) : text;
  } catch {
    return text;
  }
}
