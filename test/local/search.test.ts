import { OpenAIEmbeddings } from "@langchain/openai";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { DURABLE, newDatabase, openLocal } from "../support/databases.js";
import { holdDeadlines } from "../support/deadlines.js";
import { annotation, collectErrors, listen, sendJson } from "../support/helpers.js";

describe("lexical search", () => {
  test.each([
    ["How do I reset my password?", "resetting a pasword", "How do I get to the airport?"],
    ["Qual é o limite do Pix à noite?", "LIMITE NOTURNO DO PIX, a noite", "Onde fica a agência?"],
    ["夜间转账限额是多少？", "晚上转账的限额", "今天天气怎么样"],
    ["返品の期限はいつまでですか", "返品期限を教えて", "今日の天気はどうですか"],
    ["Какой лимит перевода ночью?", "лимиты переводов", "Где ближайший офис?"],
  ])("finds %s", async (stored, reworded, unrelated) => {
    const loop = openLocal();
    await loop.annotate(annotation(stored, "REF-1"));
    expect([(await loop.search(reworded)).length, (await loop.search(unrelated)).length]).toEqual([1, 0]);
  });

  test("the fact's words count too, and minScore moves the cut-off", async () => {
    for (const [minScore, count] of [
      [undefined, 1],
      [0.9, 0],
    ]) {
      const loop = openLocal(undefined, { minScore });
      await loop.annotate(annotation("How much?", "Overdraft fees are waived."));
      expect(await loop.search("overdraft fees")).toHaveLength(count as number);
    }
  });

  test("scores after any edits and deletions equal those of an index built afresh", async () => {
    const text = fc
      .array(fc.constantFrom("card", "cards", "limit", "night", "the", "fee", "限额"), {
        minLength: 1,
        maxLength: 5,
      })
      .map((words) => words.join(" "));
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(text, text, fc.boolean()), { maxLength: 10 }),
        text,
        async (steps, query) => {
          const [changed, fresh] = [
            openLocal(undefined, { minScore: 0 }),
            openLocal(undefined, { minScore: 0 }),
          ];
          for (const [question, fact, deletes] of steps) {
            await changed.annotate(annotation(question, fact));
            await changed.search(query);
            if (deletes) await changed.deleteMemory((await changed.listMemories()).at(-1)?.id as string);
          }
          for (const { question, fact } of await changed.listMemories())
            await fresh.annotate(annotation(question, fact));
          const scores = async (loop) => (await loop.search(query, { limit: 10 })).map(({ score }) => score);
          expect(await scores(changed)).toEqual(
            (await scores(fresh)).map((score) => expect.closeTo(score, 3)),
          );
        },
      ),
    );
  });
});

describe.each(DURABLE)("semantic search on %s", (kind) => {
  /** An OpenAI endpoint whose model knows two subjects. */
  async function setUp() {
    const expire = holdDeadlines();
    const endpoint: any = { texts: [], subjects: [/refund|money back/i, /open|hours/i] };
    const { url } = await listen(({ response, body }) => {
      if (endpoint.fault) return endpoint.fault(response);
      const texts = [body.input].flat();
      if (texts.some((text) => text.includes("unacceptable"))) return sendJson(response, 400, {});
      endpoint.texts.push(...texts);
      const data = texts.map((text, index) => {
        const vector = [...endpoint.subjects.map((subject) => Number(subject.test(text))), 0.1];
        const turned = endpoint.isSwapped ? vector.reverse() : vector;
        return { index, embedding: Buffer.from(Float32Array.from(turned).buffer).toString("base64") };
      });
      return sendJson(response, 200, { data });
    });
    const database = await newDatabase(kind);
    const { errors, onError } = collectErrors();
    const open = (model = "small") =>
      openLocal(database, {
        onError,
        embeddings: new OpenAIEmbeddings({
          model,
          apiKey: "none",
          maxRetries: 0,
          configuration: { baseURL: url },
        }),
      });
    const loop = open();
    await loop.annotate(annotation("Can I get a refund?", "Within 30 days."));
    await loop.annotate(annotation("When do you open?", "At nine."));
    const expectFound = async (one) =>
      expect(await one.search("I want my money back")).toMatchObject([{ fact: "Within 30 days." }]);
    await expectFound(loop);
    const timesEmbedded = () => endpoint.texts.filter((text) => text.includes("30 days")).length;
    return { endpoint, open, loop, errors, expectFound, timesEmbedded, expire };
  }

  test("vectors are made once, and again when the model changes by name or in secret", async () => {
    const { endpoint, open, errors, expectFound, timesEmbedded } = await setUp();
    await expectFound(open());
    expect(timesEmbedded()).toBe(1);
    await expectFound(open("large"));
    expect(timesEmbedded()).toBe(2);
    endpoint.isSwapped = true;
    await expectFound(open("large"));
    expect([timesEmbedded(), errors]).toEqual([3, []]);
  });

  test("a failing embedder falls back on lexical search, and catches up afterwards", async () => {
    const { endpoint, loop, errors } = await setUp();
    endpoint.fault = (response) => sendJson(response, 500, {});
    await loop.annotate(annotation("Can I get a refund?", "Within 60 days."));
    expect(await loop.search("refund")).toMatchObject([{ fact: "Within 60 days." }]);
    expect(errors).toMatchObject([{ message: expect.stringContaining("lexical") }]);
    endpoint.fault = undefined;
    expect(await loop.search("money back")).toMatchObject([{ fact: "Within 60 days." }]);
  });

  test("an embedder that hangs is waited for once", async () => {
    const { endpoint, loop, errors, expire } = await setUp();
    vi.spyOn(Date, "now").mockReturnValue(Date.now());
    let requests = 0;
    endpoint.fault = () => {
      requests++;
      expire();
    };
    for (const _ of [1, 2, 3]) expect(await loop.search("refund")).toHaveLength(1);
    expect([requests, errors.length]).toEqual([1, 3]);
  });

  test("a memory that the model refuses is named, and costs no other", async () => {
    const { loop, errors, expectFound } = await setUp();
    const { memory_id } = await loop.annotate(annotation("Odd", "unacceptable"));
    await expectFound(loop);
    expect(errors).toMatchObject([{ message: expect.stringContaining(memory_id as string) }]);
  });
});
