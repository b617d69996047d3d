import { describe, expect, test } from "vitest";
import { USAGE } from "./imitations/wire.js";
import { PROVIDERS } from "./providers.js";
import { CHAT_PROVIDERS, startChat } from "./start.js";
import { AGENTS, ask, CHAINS, FACT, QUESTION } from "./ways.js";

const ANSWER = "It is five a day.";

/** Every finish reason that sets a signal, in each provider's own words. */
const FINISHES = {
  openai: { truncated: ["length"], refusal: ["content_filter"] },
  "openai-responses": {
    truncated: ["max_output_tokens", "max_messages", "reasoning_deadline_exceeded"],
    refusal: ["content_filter"],
  },
  azure: { truncated: ["length"], refusal: ["content_filter"] },
  anthropic: { truncated: ["max_tokens", "model_context_window_exceeded"], refusal: ["refusal"] },
  gemini: {
    truncated: ["MAX_TOKENS"],
    refusal: [
      ...["SAFETY", "RECITATION", "LANGUAGE", "BLOCKLIST", "PROHIBITED_CONTENT", "SPII"],
      ...["IMAGE_SAFETY", "IMAGE_PROHIBITED_CONTENT", "IMAGE_RECITATION"],
    ],
  },
  bedrock: {
    truncated: ["max_tokens", "model_context_window_exceeded"],
    refusal: ["guardrail_intervened", "content_filtered"],
  },
  ollama: { truncated: ["length"] },
  mistral: { truncated: ["length", "model_length", "error"] },
  groq: { truncated: ["length"] },
};

/** What a provider's package loses or throws on before any handler sees it. docs/providers.md lists these. */
const LOST = {
  "bedrock in a chain, streamed": ["citations"],
  "bedrock in an agent, streamed": ["citations"],
  "bedrock in an agent, streamed as events": ["model_context_window_exceeded"],
  "mistral in an agent, streamed as events": ["reasoning"],
  "openai-responses in an agent, streamed as events": ["commentary"],
};

describe.each(CHAT_PROVIDERS)("%s", (provider) => {
  describe.each([...CHAINS, ...AGENTS])("in %s", (way) => {
    const isKept = (what) => !LOST[`${provider} in ${way}`]?.includes(what);
    const details = { model: PROVIDERS[provider].model, token_usage: USAGE };

    /** The one turn that a reply leads to. */
    async function turnFor(reply, options = {}) {
      const turns = await ask(way, (await startChat(provider, [reply], options)).model);
      expect(turns).toHaveLength(1);
      return turns[0];
    }

    test("gets the facts, and its answer is one turn with model and usage", async () => {
      const { model, requests } = await startChat(provider, [ANSWER]);
      const turns = await ask(way, model);
      expect(JSON.stringify(requests)).toContain(FACT);
      const metadata = { ...details, memory_ids: ["m0"] };
      expect(turns).toMatchObject([{ question: QUESTION, answer: ANSWER, metadata }]);
      expect(turns[0].signals).toBeUndefined();
    });

    test("a model that is set to stream gives the same turn", async () => {
      expect(await turnFor(ANSWER, { streaming: true })).toMatchObject({
        answer: ANSWER,
        metadata: details,
      });
    });

    test.for(isKept("reasoning") ? ["v0", "v1"] : [])(
      "reasoning is left out of the answer, with %s output",
      async (outputVersion) => {
        const turn = await turnFor({ thinking: "Let me see.", text: ANSWER }, { outputVersion });
        expect(turn.answer).toBe(ANSWER);
      },
    );

    for (const [signal, finishes] of Object.entries<string[]>(FINISHES[provider])) {
      test.for(finishes.filter(isKept))(`the finish reason %s sets ${signal}`, async (finish) => {
        const { answer, signals } = await turnFor({ text: "It is", finish });
        expect([answer, signals]).toEqual(["It is", { [signal]: true }]);
      });
    }

    if (/openai|azure/.test(provider)) {
      test("a refusal in place of the text sets refusal", async () => {
        expect((await turnFor({ refusal: "I cannot say." })).signals).toEqual({ refusal: true });
      });
    }

    if (provider === "openai-responses" && isKept("commentary")) {
      test("commentary is left out of the answer", async () => {
        expect((await turnFor({ commentary: "Looking it up.", text: ANSWER })).answer).toBe(ANSWER);
      });
    }

    if (/anthropic|bedrock/.test(provider) && isKept("citations")) {
      test("a cited passage is part of the answer", async () => {
        expect((await turnFor({ text: "It is ", cited: "five a day." })).answer).toBe(ANSWER);
      });
    }

    if (/groq|ollama|^openai$/.test(provider)) {
      test("reasoning in think tags is left out of the answer", async () => {
        expect((await turnFor(`<think>\nLet me see.\n</think>\n\n${ANSWER}`)).answer).toBe(ANSWER);
      });

      test("reasoning that is cut off is no answer", async () => {
        const turn = await turnFor({ text: "<think>\nLet me", finish: "length" });
        expect(turn).toMatchObject({ answer: "(no text)", signals: { truncated: true } });
      });

      test("think tags inside an answer are kept", async () => {
        for (const text of ["Qwen writes <think>its reasoning</think> first.", "<think> is a tag."])
          expect((await turnFor(text)).answer).toBe(text);
      });
    }
  });
});

test.for([{ finish: "SAFETY" }, { blockedPrompt: "SAFETY" }])(
  "a Gemini stream that is blocked before its first word is a refusal: %o",
  async (reply) => {
    const { model } = await startChat("gemini", [reply]);
    const turn = { question: QUESTION, answer: "(no text)", signals: { refusal: true } };
    expect(await ask("a chain, streamed", model)).toMatchObject([turn]);
  },
);
