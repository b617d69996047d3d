// OpenAI's chat completions, and the dialects of them that Azure, Groq and Mistral speak.
import { json, pieces, serverEvents, USAGE, when } from "./wire.js";

const usage = {
  prompt_tokens: USAGE.input_tokens,
  completion_tokens: USAGE.output_tokens,
  total_tokens: USAGE.total_tokens,
};

function imitate({ opening = [] as object[], thought, closing }) {
  return {
    chat({ body }, { id, model, text, thinking, tool, args, refusal, finish }) {
      const head = { id, model, created: 1 };
      const finish_reason = finish ?? (tool ? "tool_calls" : "stop");
      const call = {
        index: 0,
        id,
        type: "function",
        function: { name: tool, arguments: JSON.stringify(args) },
      };
      const rest = { ...(tool && { tool_calls: [call] }), ...(refusal && { refusal }) };
      if (!body.stream) {
        const message = {
          role: "assistant",
          content: text,
          ...(thinking && thought(thinking, text)),
          ...rest,
        };
        return json({
          ...head,
          object: "chat.completion",
          usage,
          choices: [{ index: 0, finish_reason, message }],
        });
      }
      const chunk = (choices) => ({ ...head, object: "chat.completion.chunk", choices });
      const deltas = [
        { role: "assistant", content: "" },
        ...when(thinking, thought(thinking)),
        ...pieces(text).map((content) => ({ content })),
        ...when(tool || refusal, rest),
      ];
      return serverEvents([
        ...opening,
        ...deltas.map((delta) => chunk([{ index: 0, delta, finish_reason: null }])),
        { ...chunk([{ index: 0, delta: { content: "" }, finish_reason }]), ...closing },
        ...when(body.stream_options?.include_usage, { ...chunk([]), usage }),
        "[DONE]",
      ]);
    },
    embeddings: {
      textsIn: ({ input }) => [input].flat(),
      answer: ({ model, encoding_format }, vectors) => ({
        id: "embeddings",
        object: "list",
        model,
        usage,
        data: vectors.map((vector, index) => ({
          object: "embedding",
          index,
          embedding: encoding_format === "base64" ? toBase64(vector) : vector,
        })),
      }),
    },
  };
}

const toBase64 = (vector) => Buffer.from(new Float32Array(vector).buffer).toString("base64");
const inOwnField = (reasoning) => ({ reasoning });
const inBlocks = (thinking, text?) => ({
  content: [
    { type: "thinking", thinking: [{ type: "text", text: thinking }] },
    ...when(text, { type: "text", text }),
  ],
});

export const openai = imitate({ thought: inOwnField, closing: {} });
export const groq = imitate({ thought: inOwnField, closing: { x_groq: { id: "request", usage } } });
export const mistral = imitate({ thought: inBlocks, closing: { usage } });
export const azure = imitate({
  opening: [{ id: "", object: "", model: "", created: 0, choices: [], prompt_filter_results: [] }],
  thought: inOwnField,
  closing: {},
});
