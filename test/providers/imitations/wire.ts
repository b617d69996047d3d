// What the imitations share. Each one has `chat(request, reply)`, and `embeddings` if its provider has them.

export const USAGE = { input_tokens: 11, output_tokens: 7, total_tokens: 18 };

/** A text as it is streamed. */
export const pieces = (text) => text?.match(/[\s\S]{1,5}/g) ?? [];

/** A list of one item, or of none if the condition fails. */
export const when = (condition, item) => (condition ? [item] : []);

export const json = (body) => ({ type: "application/json", chunks: [JSON.stringify(body)] });

export const serverEvents = (events) => ({
  type: "text/event-stream",
  chunks: events.map((event) => {
    const data = typeof event === "string" ? event : JSON.stringify(event);
    return `${event.type ? `event: ${event.type}\n` : ""}data: ${data}\n\n`;
  }),
});
