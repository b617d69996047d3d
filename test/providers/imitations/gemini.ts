import { json, pieces, serverEvents, USAGE, when } from "./wire.js";

const usageMetadata = {
  promptTokenCount: USAGE.input_tokens,
  candidatesTokenCount: USAGE.output_tokens,
  totalTokenCount: USAGE.total_tokens,
};

export const gemini = {
  chat({ path }, { model, text, thinking, tool, args, finish = "STOP", blockedPrompt }) {
    const isStreamed = path.includes(":streamGenerateContent");
    const parts = [
      ...when(thinking, { text: thinking, thought: true }),
      ...(isStreamed ? pieces(text) : when(text, text)).map((piece) => ({ text: piece })),
      ...when(tool, { functionCall: { name: tool, args } }),
    ];
    // A candidate that was stopped before its first part has no content at all.
    const response = (some, finishReason?) => ({
      modelVersion: model,
      usageMetadata,
      ...(blockedPrompt
        ? { promptFeedback: { blockReason: blockedPrompt } }
        : { candidates: [{ index: 0, finishReason, content: some[0] && { role: "model", parts: some } }] }),
    });
    if (!isStreamed) return json(response(parts, finish));
    return serverEvents([
      ...parts.slice(0, -1).map((part) => response([part])),
      response(parts.slice(-1), finish),
    ]);
  },
  embeddings: {
    textsIn: (body) => (body.requests ?? [body]).map(({ content }) => content.parts[0].text),
    answer: ({ requests }, vectors) =>
      requests
        ? { embeddings: vectors.map((values) => ({ values })) }
        : { embedding: { values: vectors[0] } },
  },
};
