import { fieldsOf, recordsIn } from "../read/fields.js";
import { roleOf } from "../read/messages.js";

const MAX_DOCUMENTS = 10;
const MAX_TOOL_CALLS = 10;

export interface Retrieved {
  source: unknown;
  text: string;
}

export interface ToolCall {
  name: string;
  arguments: unknown;
  result?: unknown;
}

/** What a call looked up, as it was given. The latest is kept, since the answer was written from that. */
export class Evidence {
  documents: Retrieved[] = [];
  readonly toolCalls: Map<unknown, ToolCall> = new Map();

  /** Takes whatever in `found` has the shape of a `Document`. */
  addDocuments(found: unknown): void {
    const added = recordsIn(Array.isArray(found) ? found : [found]).flatMap(
      ({ pageContent, metadata, id }) => {
        const { source, url, title } = fieldsOf(metadata);
        return typeof pageContent === "string"
          ? { source: source ?? url ?? title ?? id, text: pageContent }
          : [];
      },
    );
    this.keep(added);
  }

  startTool(id: unknown, name: string, given: unknown): void {
    if (!this.toolCalls.has(id)) this.toolCalls.set(id, { name, arguments: given });
    if (this.toolCalls.size > MAX_TOOL_CALLS) this.toolCalls.delete(this.toolCalls.keys().next().value);
  }

  /** `output` is a tool message, a `Command` that holds one, an error, or whatever the tool returned. */
  endTool(id: unknown, output: unknown): void {
    const started = this.toolCalls.get(id);
    const sent = recordsIn(fieldsOf(fieldsOf(output).update).messages);
    const message = [fieldsOf(output), ...sent].findLast((one) => roleOf(one) === "tool");
    if (started) started.result = message ? message.content : output;
    if (message) this.addDocuments(message.artifact);
  }

  /** Reads the tool calls and results among an agent's messages. */
  addMessages(messages: unknown[]): void {
    for (const message of recordsIn(messages)) {
      for (const { id, name, args } of recordsIn(message.tool_calls)) this.startTool(id, String(name), args);
      if (roleOf(message) === "tool") this.endTool(message.tool_call_id, message);
    }
  }

  add({ documents, toolCalls }: Evidence): void {
    this.keep(documents);
    for (const [id, { name, arguments: given, result }] of toolCalls) {
      this.startTool(id, name, given);
      this.endTool(id, result);
    }
  }

  /** A retriever gives its best first, so a long list keeps its start. */
  keep(found: Retrieved[]): void {
    const best = found.slice(0, MAX_DOCUMENTS);
    const isNew = (one: Retrieved): boolean =>
      !this.documents.some(({ source, text }) => source === one.source && text === one.text);
    this.documents = [...this.documents, ...best.filter(isNew)].slice(-MAX_DOCUMENTS);
  }
}
