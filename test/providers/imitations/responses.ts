// OpenAI's Responses API.
import { json, pieces, serverEvents, USAGE, when } from "./wire.js";

const message = (id, part, phase?) => ({ type: "message", id, role: "assistant", phase, content: [part] });
const outputText = (text) => ({ type: "output_text", text, annotations: [] });

export const responses = {
  chat({ body }, { id, model, text, thinking, commentary, tool, args, refusal, finish }) {
    const output = [
      ...when(thinking, {
        type: "reasoning",
        id: `rs_${id}`,
        summary: [{ type: "summary_text", text: thinking }],
      }),
      ...when(commentary, message(`note_${id}`, outputText(commentary), "commentary")),
      ...when(text, message(`msg_${id}`, outputText(text), commentary && "final_answer")),
      ...when(refusal, message(`msg_${id}`, { type: "refusal", refusal })),
      ...when(tool, {
        type: "function_call",
        id: `fc_${id}`,
        call_id: id,
        name: tool,
        arguments: JSON.stringify(args),
      }),
    ];
    const status = finish ? "incomplete" : "completed";
    const incomplete_details = finish ? { reason: finish } : null;
    const response = {
      id,
      object: "response",
      model,
      status,
      incomplete_details,
      text: body.text,
      output,
      usage: USAGE,
    };
    if (!body.stream) return json(response);
    return serverEvents([
      { type: "response.created", response: { id, model, status: "in_progress", output: [] } },
      ...output.flatMap(itemEvents),
      { type: `response.${status}`, response },
    ]);
  },
};

function itemEvents(item, output_index) {
  const event = (name, fields) => ({ type: `response.${name}`, output_index, item_id: item.id, ...fields });
  const [part] = item.content ?? [];
  return [
    event("output_item.added", { item: { ...item, content: [], summary: [], arguments: "" } }),
    ...pieces(item.summary?.[0].text).map((delta) =>
      event("reasoning_summary_text.delta", { summary_index: 0, delta }),
    ),
    ...pieces(part?.text).map((delta) => event("output_text.delta", { content_index: 0, delta })),
    ...pieces(part?.refusal).map((delta) => event("refusal.delta", { content_index: 0, delta })),
    ...when(part?.refusal, event("refusal.done", { content_index: 0, refusal: part?.refusal })),
    ...pieces(item.arguments).map((delta) => event("function_call_arguments.delta", { delta })),
    event("output_item.done", { item }),
  ];
}
