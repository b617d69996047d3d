import { roleOf } from "../langchain/read/messages.js";
import { readReply, toJsonText } from "../langchain/read/read-reply.js";
import { isRecord } from "../support/is-record.js";

const ANSWER_KEYS = ["answer", "output", "response", "generation"];

/** The answer in what `run` gave. A state is never read whole, since it may hold the injected facts. */
export function readAnswer(output: unknown): string {
  const answer = isRecord(output) ? (inMessage(output) ?? inState(output)) : inMessage(lastOf(output));
  if (answer !== undefined) return answer;
  throw new Error("It gave no answer. It must resolve to a string, a message or an agent's finished state.");
}

const lastOf = (value: unknown): unknown => (Array.isArray(value) ? value.findLast(isRecord) : value);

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
