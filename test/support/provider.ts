// The OpenAI and Anthropic APIs on loopback, for the real LangChain classes to talk to.
import { ChatAnthropic } from "@langchain/anthropic";
import { ChatOpenAI } from "@langchain/openai";
import { listen, sendJson } from "./helpers.js";

export const PROVIDERS = ["openai", "anthropic"] as const;

export const textIn = (content) =>
  Array.isArray(content) ? content.map(({ text }) => text ?? "").join("") : (content ?? "");

/**
 * `script` is a list of replies or a function of the request. A reply is a text, or
 * `{ text, tool, args, thinking, cutOff, refusal, status, hang }`. `hang` stalls after the first piece.
 */
export async function startProvider(
  kind: "openai" | "anthropic",
  script: any = () => "An answer.",
  options = {},
) {
  const requests: any[] = [];
  const { url } = await listen(async ({ response, body }) => {
    const number = requests.push(body);
    const system = textIn(body.system ?? body.messages.find(({ role }) => role === "system")?.content);
    const user = textIn(body.messages.findLast(({ role }) => role === "user")?.content);
    Object.assign(body, { systemText: system, userText: user });
    const given = await (Array.isArray(script) ? script[number - 1] : script(body));
    const reply = {
      id: `reply_${number}`,
      args: {},
      ...(typeof given === "string" ? { text: given } : given),
    };
    if (reply.tool === "extract") reply.tool = JSON.stringify(body.tools).match(/extract-\d+/)?.[0];
    if (reply.status) return sendJson(response, reply.status, { error: { message: "The model failed." } });

    const { whole, events } = (kind === "openai" ? asOpenAI : asAnthropic)(reply);
    if (!body.stream) return sendJson(response, 200, whole);
    response.writeHead(200, { "Content-Type": "text/event-stream" });
    for (const event of reply.hang ? events.slice(0, 3) : events) {
      response.write(`${event.type ? `event: ${event.type}\n` : ""}data: ${JSON.stringify(event)}\n\n`);
    }
    if (!reply.hang) response.end(kind === "openai" ? "data: [DONE]\n\n" : "");
  });
  const shared = { apiKey: "none", maxRetries: 0, ...options };
  const create = (more = {}): any =>
    kind === "openai"
      ? new ChatOpenAI({ model: "gpt-4o", configuration: { baseURL: url }, ...shared, ...more })
      : new ChatAnthropic({ model: "claude-sonnet-4-5", anthropicApiUrl: url, ...shared, ...more });
  return { model: create(), create, requests, url };
}

const pieces = (text) => text?.match(/[\s\S]{1,4}/g) ?? [];

function asOpenAI({ id, text, tool, args, cutOff, refusal }) {
  const finish_reason = cutOff ? "length" : tool ? "tool_calls" : "stop";
  const call = {
    index: 0,
    id: `call_${id}`,
    type: "function",
    function: { name: tool, arguments: JSON.stringify(args) },
  };
  const rest = { ...(tool && { tool_calls: [call] }), ...(refusal && { refusal }) };
  const base = { id, model: "gpt-4o-test", created: 1 };
  const usage = { prompt_tokens: 11, completion_tokens: 7, total_tokens: 18 };
  const deltas = [{ role: "assistant", content: "" }, ...pieces(text).map((content) => ({ content })), rest];
  return {
    whole: {
      ...base,
      usage,
      choices: [{ index: 0, finish_reason, message: { role: "assistant", content: text ?? null, ...rest } }],
    },
    events: [
      ...deltas.map((delta) => ({ ...base, choices: [{ index: 0, delta }] })),
      { ...base, choices: [{ index: 0, delta: {}, finish_reason }] },
      { ...base, choices: [], usage },
    ] as any[],
  };
}

function asAnthropic({ id, text, tool, args, thinking, cutOff, refusal }) {
  const stop_reason = refusal ? "refusal" : cutOff ? "max_tokens" : tool ? "tool_use" : "end_turn";
  const content = [
    ...(thinking ? [{ type: "thinking", thinking, signature: "s" }] : []),
    ...[text ?? []].flat().map((part) => ({ type: "text", text: part })),
    ...(tool ? [{ type: "tool_use", id: `call_${id}`, name: tool, input: args }] : []),
  ];
  const message = { id, type: "message", role: "assistant", model: "claude-test" };
  const blockEvents = (block, index) => {
    const [empty, deltas] = {
      thinking: [{ thinking: "" }, [{ type: "thinking_delta", thinking }]],
      text: [{ text: "" }, pieces(block.text).map((part) => ({ type: "text_delta", text: part }))],
      tool_use: [{ input: {} }, [{ type: "input_json_delta", partial_json: JSON.stringify(args) }]],
    }[block.type];
    return [
      { type: "content_block_start", index, content_block: { ...block, ...empty } },
      ...deltas.map((delta) => ({ type: "content_block_delta", index, delta })),
      { type: "content_block_stop", index },
    ];
  };
  return {
    whole: { ...message, content, stop_reason, usage: { input_tokens: 11, output_tokens: 7 } },
    events: [
      {
        type: "message_start",
        message: { ...message, content: [], usage: { input_tokens: 11, output_tokens: 0 } },
      },
      ...content.flatMap(blockEvents),
      { type: "message_delta", delta: { stop_reason }, usage: { output_tokens: 7 } },
      { type: "message_stop" },
    ] as any[],
  };
}
