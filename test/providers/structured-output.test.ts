import { providerStrategy, tool, toolStrategy } from "langchain";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { CHAT_PROVIDERS, startChat } from "./start.js";
import { AGENTS, ask, CHAINS, QUESTION } from "./ways.js";

const args = { limit: 5 };
const TURN = { question: QUESTION, answer: '{"limit":5}' };
const schema = z.object({ limit: z.number() });

const ALL_METHODS = ["functionCalling", "jsonSchema", "jsonMode"];
const METHODS = {
  anthropic: ["functionCalling", "jsonSchema"],
  gemini: ["functionCalling", "jsonSchema"],
  bedrock: ["functionCalling"],
  mistral: ["functionCalling", "jsonMode"],
};
/** These two send a JSON Schema only to a model that they know to take one. */
const OPTIONS = { azure: { modelName: "gpt-4o" }, groq: { model: "openai/gpt-oss-20b" } };

const asJson = (given) => structuredClone(z.toJSONSchema(given));

/** A provider may mark its stand-in tool for one kind of schema and not for another. */
const SCHEMAS = [
  ["a zod schema", schema, {}],
  ["a described schema", schema.describe("The daily limit."), {}],
  ["a named schema", schema, { name: "Limit" }],
  ["a JSON Schema", asJson(schema), {}],
  ["a named and described JSON Schema", asJson(schema.describe("The daily limit.")), { name: "Limit" }],
  ["the raw reply as well", schema, { includeRaw: true }],
] as const;

const lookUp = tool(() => "Five.", { name: "look_up", description: "Finds a limit.", schema });

describe.each(CHAT_PROVIDERS)("%s", (provider) => {
  const start = (...replies) => startChat(provider, replies, OPTIONS[provider]);

  describe.each(CHAINS)("in %s", (way) => {
    describe.each(METHODS[provider] ?? ALL_METHODS)("by %s", (method) => {
      // Most of LangChain's parsers throw on a stream of the Responses API, unless the raw reply is asked for.
      const isParserBroken = provider === "openai-responses" && way.endsWith("streamed");
      const schemas = SCHEMAS.filter(([, , options]) => !isParserBroken || "includeRaw" in options);

      test.each(schemas)("the output for %s is the answer", async (_name, given, options: any) => {
        const byTool = { tool: options.name ?? "extract", args };
        const { model } = await start(method === "functionCalling" ? byTool : TURN.answer);
        const turns = await ask(way, model.withStructuredOutput(given, { method, ...options }));
        expect(turns).toMatchObject([TURN]);
        expect(turns[0].signals).toBeUndefined();
      });
    });

    // Ollama cannot be made to call a tool.
    const choices = provider === "ollama" ? [undefined] : [undefined, "any", "look_up"];
    test.for(choices)("a call of a real tool is no answer, with tool_choice %s", async (tool_choice) => {
      const { model } = await start({ text: "One moment.", tool: "look_up", args });
      expect(await ask(way, model.bindTools([lookUp], { tool_choice }))).toEqual([]);
    });

    test("nor is the call of a real tool that takes its description from its schema", async () => {
      const { model } = await start({ tool: "look_up", args });
      const plain = tool(() => "Five.", { name: "look_up", schema: schema.describe("Finds a limit.") });
      expect(await ask(way, model.bindTools([plain]))).toEqual([]);
    });
  });

  describe.each(AGENTS)("in %s", (way) => {
    // Mistral's package cannot send back the tool call that it read from events.
    const isBroken = provider === "mistral" && way.endsWith("events");

    if (!isBroken)
      test("a tool call and then the answer are one turn, with the usage of both", async () => {
        const { model } = await start({ text: "One moment.", tool: "look_up", args }, "Five.");
        const metadata = { tools: ["look_up"], token_usage: { total_tokens: 36 } };
        expect(await ask(way, model, { tools: [lookUp] })).toMatchObject([{ answer: "Five.", metadata }]);
      });

    test("the response by toolStrategy is the answer", async () => {
      const { model } = await start({ tool: "extract", args });
      expect(await ask(way, model, { responseFormat: toolStrategy(schema) })).toMatchObject([TURN]);
    });

    test("the response by providerStrategy is the answer", async () => {
      const { model } = await start(TURN.answer);
      expect(await ask(way, model, { responseFormat: providerStrategy(schema) })).toMatchObject([TURN]);
    });
  });
});

test.for([[], ["any"]].map((choices) => ({ choices })))(
  "structured output is the answer of a Bedrock model whose tool choices are $choices",
  async ({ choices }) => {
    const { model } = await startChat("bedrock", () => ({ tool: "extract", args }), {
      supportsToolChoiceValues: choices,
    });
    for (const given of [schema, schema.describe("The daily limit.")])
      expect(await ask("a chain, invoked", model.withStructuredOutput(given))).toMatchObject([TURN]);
  },
);
