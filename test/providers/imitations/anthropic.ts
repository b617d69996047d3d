import { json, pieces, serverEvents, USAGE, when } from "./wire.js";

const { input_tokens, output_tokens } = USAGE;
const CITATION = { type: "char_location", cited_text: "A source.", document_index: 0 };

export const anthropic = {
  chat({ body }, { id, model, text, cited, thinking, tool, args, finish }) {
    const content = [
      ...when(thinking, { type: "thinking", thinking, signature: "signed" }),
      ...when(text, { type: "text", text }),
      ...when(cited, { type: "text", text: cited, citations: [CITATION] }),
      ...when(tool, { type: "tool_use", id, name: tool, input: args }),
    ];
    const head = { id, model, type: "message", role: "assistant" };
    const stop_reason = finish ?? (tool ? "tool_use" : "end_turn");
    if (!body.stream) return json({ ...head, content, stop_reason, usage: { input_tokens, output_tokens } });
    const usage = { input_tokens, output_tokens: 0 };
    return serverEvents([
      { type: "message_start", message: { ...head, content: [], stop_reason: null, usage } },
      ...content.flatMap(blockEvents),
      { type: "message_delta", delta: { stop_reason }, usage: { output_tokens } },
      { type: "message_stop" },
    ]);
  },
};

function blockEvents(block, index) {
  const emptied = {
    thinking: { thinking: "" },
    text: { text: "", citations: null },
    tool_use: { input: {} },
  };
  const deltas = [
    ...pieces(block.thinking).map((thinking) => ({ type: "thinking_delta", thinking })),
    ...when(block.citations, { type: "citations_delta", citation: CITATION }),
    ...pieces(block.text).map((text) => ({ type: "text_delta", text })),
    ...pieces(JSON.stringify(block.input)).map((partial_json) => ({
      type: "input_json_delta",
      partial_json,
    })),
  ];
  return [
    { type: "content_block_start", index, content_block: { ...block, ...emptied[block.type] } },
    ...deltas.map((delta) => ({ type: "content_block_delta", index, delta })),
    { type: "content_block_stop", index },
  ];
}
