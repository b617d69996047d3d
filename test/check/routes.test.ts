import { Readable } from "node:stream";
import { AIMessage, AIMessageChunk } from "@langchain/core/messages";
import { StringOutputParser } from "@langchain/core/output_parsers";
import { FakeListChatModel } from "@langchain/core/utils/testing";
import { checkCorrections } from "agentloop-langchain/check";
import { agentLoopMiddleware } from "agentloop-langchain/middleware";
import { createAgent } from "langchain";
import { expect, test } from "vitest";
import { ask, headline } from "../support/chains.js";
import { captureWarnings, recordingLoop } from "../support/helpers.js";
import { checkOne, REFUND } from "./app.js";

const ANSWER = "Só 10 dias.";
const PIECES = ["Só ", "10", " dias."];
const bytes = new TextEncoder().encode(ANSWER);
const events = (values) => new Response(values.map((value) => `data: ${JSON.stringify(value)}\n\n`).join(""));

test.each([
  ["bytes", () => bytes],
  ["an ArrayBuffer", () => bytes.buffer],
  ["a Blob", () => new Blob([ANSWER])],
  ["bytes that are cut inside a letter", () => Readable.from([bytes.slice(0, 2), bytes.slice(2)])],
  ["a web stream of text", () => Readable.toWeb(Readable.from(PIECES))],
  ["a Response of text", () => new Response(ANSWER)],
  ["a Response of JSON", () => Response.json({ answer: ANSWER, agentloop_memories: "Other." })],
  [
    "a Response of messages",
    () =>
      Response.json([
        { role: "user", content: "Q" },
        { role: "assistant", content: ANSWER },
      ]),
  ],
  ["a Response of a serialised message", () => Response.json(new AIMessage(ANSWER))],
  ["server-sent text", () => new Response(PIECES.map((piece) => `data: ${piece}\r\n\r\n`).join(""))],
  [
    "OpenAI's events",
    () => events(PIECES.map((content) => ({ id: "c", choices: [{ delta: { content } }] }))),
  ],
  [
    "the AI SDK's events",
    () =>
      events([
        { type: "start" },
        { type: "reasoning-delta", id: "r", delta: "Hm." },
        ...PIECES.map((delta) => ({ type: "text-delta", id: "t", delta })),
        { type: "tool-output-available", output: "Other." },
        { type: "finish" },
      ]),
  ],
  [
    "the AI SDK's data stream",
    () => new Response(`${PIECES.map((piece) => `0:"${piece}"\n`).join("")}d:{}\n`),
  ],
  [
    "a retrieval chain's chunks",
    () => Readable.from([{ context: ["Other."] }, ...PIECES.map((answer) => ({ answer }))]),
  ],
  [
    "the last of two model calls",
    () =>
      Readable.from(
        [["a", "A rewrite."], ...PIECES.map((piece) => ["b", piece])].map(
          ([id, content]) => new AIMessageChunk({ id, content }),
        ),
      ),
  ],
])("the answer is read from %s", async (_, output) => {
  expect(await checkOne(output)).toMatchObject({ answer: ANSWER });
});

test.each([
  ["a refusal", () => new Response("No key.", { status: 401 }), /HTTP 401: No key/],
  [
    "JSON that holds only the fact",
    () => Response.json({ agentloop_memories: REFUND.correction }),
    /no answer/,
  ],
  ["a stream that reports an error", () => events([{ type: "error", errorText: "Quota." }]), /Quota/],
  [
    "a stream that breaks",
    () => new ReadableStream({ pull: (stream) => stream.error(new Error("Reset.")) }),
    /Reset/,
  ],
  ["a stream without an end", () => new ReadableStream(), /did not finish/, { timeoutMs: 1 }],
])("it is an error when run gives %s", async (_, output, reason, options = undefined) => {
  expect(await checkOne(output, options)).toMatchObject({
    outcome: "error",
    reason: expect.stringMatching(reason),
  });
});

const model = () => new FakeListChatModel({ responses: [REFUND.correction] });
const agent = (loop) => createAgent({ model: model(), middleware: [agentLoopMiddleware({ loop })] });
const streamOf = (streamMode) => (loop, question, config) =>
  agent(loop).stream(ask(question), { ...config, streamMode });

test.each([
  ["a chain's messages", (loop, question, config) => headline(loop, model()).stream({ question }, config)],
  [
    "a chain's text",
    (loop, question, config) =>
      headline(loop, model()).pipe(new StringOutputParser()).stream({ question }, config),
  ],
  [
    "a chain's events",
    (loop, question, config) =>
      headline(loop, model()).streamEvents({ question }, { ...config, version: "v2" }),
  ],
  ["an agent's values", streamOf("values")],
  ["an agent's updates", streamOf("updates")],
  ["an agent's messages", streamOf("messages")],
])("a stream of %s is watched to its end, and logs no turn", async (_, stream) => {
  const [loop, warnings] = [recordingLoop([REFUND.correction]), captureWarnings()];
  const { results } = await checkCorrections({
    corrections: [REFUND],
    run: (question, config) => stream(loop, question, config),
  });
  expect(results).toMatchObject([
    { answer: REFUND.correction, reason: expect.stringContaining("was injected") },
  ]);
  expect([loop.turns, warnings]).toEqual([[], []]);
});
