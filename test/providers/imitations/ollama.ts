import { pieces, USAGE, when } from "./wire.js";

export const ollama = {
  chat(_request, { model, text, thinking, tool, args, finish = "stop" }) {
    const line = (fields) => ({ model, message: { role: "assistant", content: "", ...fields }, done: false });
    const counts = { prompt_eval_count: USAGE.input_tokens, eval_count: USAGE.output_tokens };
    const lines = [
      ...pieces(thinking).map((piece) => line({ thinking: piece })),
      ...pieces(text).map((content) => line({ content })),
      ...when(tool, line({ tool_calls: [{ function: { name: tool, arguments: args } }] })),
      { ...line({}), done: true, done_reason: finish, ...counts },
    ];
    return { type: "application/x-ndjson", chunks: lines.map((each) => `${JSON.stringify(each)}\n`) };
  },
  embeddings: {
    textsIn: ({ input }) => [input].flat(),
    answer: ({ model }, embeddings) => ({ model, embeddings }),
  },
};
