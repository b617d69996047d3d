// Bedrock's Converse API, and Titan's embeddings.
import { EventStreamCodec } from "@smithy/eventstream-codec";
import { json, pieces, USAGE, when } from "./wire.js";

const totals = {
  usage: {
    inputTokens: USAGE.input_tokens,
    outputTokens: USAGE.output_tokens,
    totalTokens: USAGE.total_tokens,
  },
  metrics: { latencyMs: 1 },
};
const CITATION = { title: "A source", sourceContent: [{ text: "A source." }] };

export const bedrock = {
  chat({ path }, { id, text, cited, thinking, tool, args, finish }) {
    const content = [
      ...when(thinking, { reasoningContent: { reasoningText: { text: thinking, signature: "signed" } } }),
      ...when(text, { text }),
      ...when(cited, { citationsContent: { content: [{ text: cited }], citations: [CITATION] } }),
      ...when(tool, { toolUse: { toolUseId: id, name: tool, input: args } }),
    ];
    const stopReason = finish ?? (tool ? "tool_use" : "end_turn");
    if (!path.endsWith("converse-stream"))
      return json({ output: { message: { role: "assistant", content } }, stopReason, ...totals });
    const chunks = [
      frame("messageStart", { role: "assistant" }),
      ...content.flatMap(blockFrames),
      frame("messageStop", { stopReason }),
      frame("metadata", totals),
    ];
    return { type: "application/vnd.amazon.eventstream", chunks };
  },
  embeddings: {
    textsIn: ({ inputText }) => [inputText],
    answer: (_body, [embedding]) => ({ embedding }),
  },
};

function blockFrames({ reasoningContent, text, citationsContent, toolUse }, contentBlockIndex) {
  const deltas = [
    ...pieces(reasoningContent?.reasoningText.text).map((piece) => ({ reasoningContent: { text: piece } })),
    ...pieces(text ?? citationsContent?.content[0].text).map((piece) => ({ text: piece })),
    ...when(citationsContent, { citation: CITATION }),
    ...pieces(JSON.stringify(toolUse?.input)).map((input) => ({ toolUse: { input } })),
  ];
  const start = { toolUse: { ...toolUse, input: undefined } };
  return [
    ...when(toolUse, frame("contentBlockStart", { contentBlockIndex, start })),
    ...deltas.map((delta) => frame("contentBlockDelta", { contentBlockIndex, delta })),
    frame("contentBlockStop", { contentBlockIndex }),
  ];
}

const codec = new EventStreamCodec(
  (bytes) => Buffer.from(bytes).toString(),
  (text) => Buffer.from(text),
);

function frame(name, event) {
  const header = (value) => ({ type: "string" as const, value });
  return codec.encode({
    headers: { ":message-type": header("event"), ":event-type": header(name) },
    body: Buffer.from(JSON.stringify(event)),
  });
}
