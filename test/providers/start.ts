// A provider on loopback for the length of one test.
import { crc32 } from "node:zlib";
import { listen, sendJson } from "../support/helpers.js";
import { PROVIDERS } from "./providers.js";

export const CHAT_PROVIDERS = Object.keys(PROVIDERS);
export const EMBEDDING_PROVIDERS = CHAT_PROVIDERS.filter((name) => PROVIDERS[name].embedder);

const DIMENSIONS = 64;

/**
 * `script` is a list of replies, or a function of the request's body. A reply is a text, or
 * `{ text, thinking, tool, args, finish }`, where `finish` is in the provider's own words and the tool
 * `extract` stands for whichever one was offered for structured output. Some imitations take more.
 */
export async function startChat(name, script: any = () => "An answer.", options = {}) {
  const { imitation, model, chat } = PROVIDERS[name];
  const requests: any[] = [];
  const { url } = await listen(async ({ request, response, body }) => {
    const number = requests.push(body);
    const given = await (Array.isArray(script) ? script[number - 1] : script(body));
    // Mistral takes only ids of nine letters and digits.
    const id = `id${String(number).padStart(7, "0")}`;
    const reply = { id, model, text: "", args: {}, ...(typeof given === "string" ? { text: given } : given) };
    if (reply.tool === "extract") reply.tool = JSON.stringify(body).match(/"(extract(-\d+)?)"/)?.[1];
    const { type, chunks } = imitation.chat({ path: request.url, body }, reply);
    response.writeHead(200, { "Content-Type": type });
    for (const chunk of chunks) response.write(chunk);
    response.end();
  });
  const create = (more = {}) => chat(url, { model, maxRetries: 0, ...options, ...more });
  return { model: create(), create, requests, url };
}

/**
 * The embedder keeps its stock retries. `intercept(texts)` may wait, and may give `{ status, body, headers }`
 * to refuse the request or `{ vectors }` to answer it. `requests` holds the texts of each request.
 */
export async function startEmbedder(name, intercept: any = () => {}, options = {}) {
  const { imitation, embedder } = PROVIDERS[name];
  const requests: string[][] = [];
  const { url } = await listen(async ({ response, body }) => {
    const texts = imitation.embeddings.textsIn(body);
    requests.push(texts);
    const given = (await intercept(texts)) ?? {};
    if (given.status)
      sendJson(response, given.status, given.body ?? { error: { message: "Refused." } }, given.headers);
    else sendJson(response, 200, imitation.embeddings.answer(body, given.vectors ?? texts.map(countWords)));
  });
  return { embeddings: embedder(url, options), requests, url };
}

/** Texts that share words get vectors that are close. */
function countWords(text) {
  const vector = new Array(DIMENSIONS).fill(0);
  for (const word of text
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter(Boolean))
    vector[crc32(word) % DIMENSIONS]++;
  return vector;
}
