import { fieldsOf, recordsIn } from "../langchain/read/fields.js";
import { roleOf, textOf } from "../langchain/read/messages.js";
import { readReply, toJsonText } from "../langchain/read/read-reply.js";
import { isRecord } from "../support/is-record.js";
import { chunksOf } from "./read-stream.js";

const ANSWER_KEYS = ["answer", "output", "response", "generation"];

/** Part of an answer. One with another `id`, or that is `whole`, begins a new answer. */
interface Piece {
  text: string | undefined;
  id?: unknown;
  whole?: boolean;
}

/** The answer in what `run` gave. A state is never read whole, since it may hold the injected facts. */
export async function readAnswer(output: unknown, signal: AbortSignal): Promise<string> {
  const chunks = await chunksOf(output, signal);
  const answer = chunks ? inChunks(chunks) : inValue(output);
  if (answer !== undefined) return answer;
  throw new Error(
    "It gave no answer. It must resolve to a string, a message or an agent's finished state, or to a stream or Response of these.",
  );
}

const lastOf = (value: unknown): unknown => (Array.isArray(value) ? value.findLast(isRecord) : value);

function inValue(value: unknown): string | undefined {
  return isRecord(value) ? (inMessage(value) ?? inState(value)) : inMessage(lastOf(value));
}

function inMessage(message: unknown): string | undefined {
  if (typeof message === "string") return message;
  // A `returnDirect` tool ends a run with its own message.
  const role = roleOf(message);
  if (role !== "assistant" && role !== "tool") return undefined;
  const { text, toolCalls } = readReply(message);
  return toolCalls.length === 0 ? text : undefined;
}

function inState(state: Record<string, unknown>): string | undefined {
  if (state.__interrupt__ !== undefined)
    throw new Error("It stopped at an interrupt. Resume it inside `run`.");
  if (state.structuredResponse !== undefined) return toJsonText(state.structuredResponse);
  const places = [lastOf(state.messages), ...ANSWER_KEYS.map((key) => state[key])];
  return places.map(inMessage).find((answer) => answer !== undefined);
}

/** A stream may carry several model calls, of which the last is the answer. */
function inChunks(chunks: unknown[]): string | undefined {
  let answer: string | undefined;
  let current: unknown;
  for (const { text, id = current, whole } of chunks.map(toPiece)) {
    if (whole || id !== current) answer = undefined;
    current = id;
    if (text !== undefined) answer = (answer ?? "") + text;
  }
  // Reasoning tags are seen only once the pieces are joined.
  return answer && inMessage({ role: "assistant", content: answer });
}

function toPiece(chunk: unknown): Piece {
  if (typeof chunk === "string") return { text: chunk };
  // LangGraph pairs a message with its metadata.
  if (Array.isArray(chunk))
    return roleOf(chunk[1]) ? { text: inValue(chunk), whole: true } : toPiece(chunk.find(isRecord));
  const fields = fieldsOf(chunk);
  const { id, type, event } = fields;
  if (type === "error")
    throw new Error(`Its stream reported an error: ${fields.errorText ?? fields.message}`);
  if (roleOf(chunk) === "assistant") return { text: textOf(chunk), id };
  // The AI SDK's stream, LangChain's events, and OpenAI's completions.
  if (type === "text-delta") return { text: inMessage(fields.delta ?? fields.text ?? fields.textDelta), id };
  if (event === "on_chat_model_stream")
    return { text: textOf(fieldsOf(fields.data).chunk), id: fields.run_id };
  if (event !== undefined || String(type).startsWith("tool")) return { text: undefined };
  const [choice] = recordsIn(fields.choices);
  if (choice) return { text: inMessage(fieldsOf(choice.delta ?? choice.message).content), id };
  // A graph's update stands under its node's name.
  const state = [fields, ...Object.values(fields).filter(isRecord)].find(({ messages }) => messages);
  if (state) return { text: inState(state), whole: true };
  return { text: inState(fields) ?? Object.values(fields).filter(isRecord).map(inState).find(Boolean) };
}
