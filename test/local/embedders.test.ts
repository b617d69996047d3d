// The embedders here are stand-ins. They show the mechanics, and say nothing about any real model's quality.
import { crc32 } from "node:zlib";
import { Embeddings } from "@langchain/core/embeddings";
import Sqlite from "libsql";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { newDatabase, openLocal } from "../support/databases.js";
import { holdDeadlines } from "../support/deadlines.js";
import { annotation, captureWarnings, collectErrors, range } from "../support/helpers.js";
import { loopWith } from "../support/search.js";

const SUBJECTS = {
  refund: /refund|money back/i,
  hours: /open|hours/i,
  error: /error|flashing/i,
  card: /card/i,
};
const MEMORIES = [
  ["Can I get a refund?", "Within 30 days."],
  ["When do you open?", "At nine."],
];

function direction(seed) {
  const vector = range(257).map((index) => (crc32(`${index * 7919} ${seed}`) ** 2 % 1009) - 504);
  const length = Math.hypot(...vector);
  return vector.map((value) => value / length);
}

/** Texts on one subject have a cosine of `likeness`, and then `offset` is what any two texts have in common. */
function standIn({ offset = 0, likeness = (_text) => 0.7 } = {}) {
  function embed(text) {
    const subject = Object.keys(SUBJECTS).find((name) => SUBJECTS[name].test(text)) ?? text;
    const [common, own, share] = [direction(`about ${subject}`), direction(text), likeness(text)];
    const vector = own.map((value, index) => Math.sqrt(1 - share) * value + Math.sqrt(share) * common[index]);
    return [Math.sqrt(offset), ...vector.map((value) => Math.sqrt(1 - offset) * value), 0];
  }
  return {
    embed,
    embedQuery: async (text) => embed(text),
    embedDocuments: async (texts) => texts.map(embed),
  };
}

let expire;
beforeEach(() => {
  expire = holdDeadlines();
});

describe.each([0, 0.4, 0.7, 0.9])("a model that gives unrelated texts %d", (offset) => {
  const embeddings = standIn({ offset });

  test("finds by meaning and nothing else, from the first memory on, and scores by cosine", async () => {
    const { loop, facts } = await loopWith([MEMORIES[0]], { embeddings });
    expect(await facts("Who won the match?")).toEqual([]);
    await loop.annotate(annotation(MEMORIES[1][0], MEMORIES[1][1]));
    expect(await loop.search("I want my money back")).toMatchObject([
      { fact: "Within 30 days.", score: expect.closeTo(offset + (1 - offset) * 0.7, 1) },
    ]);
    expect([await facts("Where is my parcel?"), await facts("ok")]).toEqual([[], []]);
  });

  test("counts wordings and marks", async () => {
    const alike = standIn({ offset, likeness: (text) => (text.includes("\n") ? 0.4 : 0.9) });
    const { facts, attach, mark, ids } = await loopWith(MEMORIES, { embeddings: alike });
    await attach("Put it back on my card", ids[0]);
    expect(await facts("Will the card be credited?")).toEqual(["Within 30 days."]);
    expect(await facts("What hours does the cafe keep?")).toEqual(["At nine."]);
    await mark("Is the bar open?");
    expect([await facts("What hours does the cafe keep?"), await facts("When do you open?")]).toEqual([
      [],
      ["At nine."],
    ]);
  });

  test("lets a code decide", async () => {
    const codes = range(5).map((n) => [`What does error E104${n} mean?`, `Fix ${n}.`]);
    const { facts } = await loopWith(codes, { embeddings });
    expect([
      await facts("It shows E1042"),
      await facts("It is flashing E1042"),
      await facts("error E2000"),
    ]).toEqual([["Fix 2."], ["Fix 2."], []]);
  });
});

test("the right memory is found among more vectors than are scored exactly", async () => {
  const others = range(400).map((n) => [`Subject ${n}`, `Fact ${n}`]);
  const { facts } = await loopWith([MEMORIES[0], ...others], { embeddings: standIn({ offset: 0.7 }) });
  expect(await facts("money back")).toEqual(["Within 30 days."]);
});

describe("the cut-off", () => {
  test("is the lowest cosine when minScore is given", async () => {
    for (const [minScore, count] of [
      [0.5, 2],
      [0.95, 0],
    ]) {
      const { facts } = await loopWith(MEMORIES, { embeddings: standIn({ offset: 0.7 }), minScore });
      expect(await facts("Who won the match?")).toHaveLength(count);
    }
  });
});

describe("an embedder that fails", () => {
  const { embed } = standIn();
  const answering = (answer) => ({
    embedQuery: async (text) => answer(text),
    embedDocuments: async (texts) => Promise.all(texts.map(answer)),
  });
  const refuse = (fields) => Promise.reject(Object.assign(new Error("It quotes the odd text."), fields));

  test.each([
    ["zeros", () => range(259).fill(0), "zero"],
    ["no numbers", () => range(259).fill(Number.NaN), "numbers"],
    ["an empty list", () => [], "empty"],
    ["a refusal", () => refuse({ statusCode: 422 }), "HTTP 422"],
    ["a server error", () => refuse({ status_code: 500 }), "HTTP 500"],
    ["a broken connection", () => refuse({ cause: { code: "ECONNRESET" } }), "ECONNRESET"],
  ])("with %s for one text costs only that text, which its words still find", async (_, fault, cause) => {
    const warnings = captureWarnings();
    const embeddings = answering((text) => (/odd/i.test(text) ? fault() : embed(text)));
    const { facts, ids } = await loopWith([["An odd parcel", "Odd."], ...MEMORIES], { embeddings });
    expect([await facts("money back"), await facts("a parcel"), await facts("odd refund")]).toEqual([
      ["Within 30 days."],
      ["Odd."],
      ["Within 30 days."],
    ]);
    expect(warnings).toEqual([
      expect.stringMatching(`${ids[0]}.*${cause}`),
      expect.stringMatching(`was lexical.*${cause}`),
    ]);
    expect(warnings.join()).not.toContain("quotes");
  });

  test("by giving every text one vector does not put facts on every question", async () => {
    const { errors, onError } = collectErrors();
    const { facts } = await loopWith(MEMORIES, { embeddings: answering(() => [1, 2]), onError });
    expect([await facts("Who won the match?"), await facts("refund")]).toEqual([[], ["Within 30 days."]]);
    expect(errors[0].message).toContain("same vector");
  });

  test("by never answering one question or one memory costs only that", async () => {
    const { errors, onError } = collectErrors();
    const hang = () => new Promise(() => setImmediate(expire));
    const { loop, facts } = await loopWith(MEMORIES, {
      embeddings: answering((text) => (text.includes("odd") ? hang() : embed(text))),
      onError,
    });
    await facts("money back");
    expect([await facts("odd refund"), await facts("money back")]).toEqual([
      ["Within 30 days."],
      ["Within 30 days."],
    ]);

    await loop.annotate(annotation("An odd parcel", "Odd."));
    const expiring = setInterval(expire, 5);
    expect([await facts("money back"), await facts("a parcel")]).toEqual([["Within 30 days."], ["Odd."]]);
    await loop.close().finally(() => clearInterval(expiring));
    expect(errors.at(-1).message).toContain("no vectors yet");
  });

  test("is not retried by LangChain on our behalf, and keeps its retries for its owner", async () => {
    class Down extends Embeddings {
      calls = 0;
      embedQuery(): Promise<never> {
        return this.caller.call(async () => {
          this.calls += 1;
          throw new Error("Down.");
        });
      }
      embedDocuments() {
        return this.embedQuery();
      }
    }
    const embeddings: any = new Down({});
    const { errors, onError } = collectErrors();
    const { facts } = await loopWith([MEMORIES[0]], { embeddings, onError });
    expect(await facts("refund")).toEqual(["Within 30 days."]);
    expect([errors[0].cause.message, embeddings.calls > 0, embeddings.caller.maxRetries]).toEqual([
      "Down.",
      true,
      6,
    ]);
  });
});

test("an embedder with private fields works", async () => {
  class Private extends Embeddings {
    #embed = standIn().embed;
    async embedQuery(text) {
      return this.#embed(text);
    }
    async embedDocuments(texts) {
      return texts.map((text) => this.#embed(text));
    }
  }
  const { facts } = await loopWith(MEMORIES, { embeddings: new Private({}) });
  expect(await facts("money back")).toEqual(["Within 30 days."]);
});

test("a search by meaning does not wait for a write lock, and its vectors are stored afterwards", async () => {
  const database = await newDatabase("sqlite");
  await (await loopWith(MEMORIES, {}, database)).loop.close();
  const holder = new Sqlite(database);
  holder.exec("BEGIN IMMEDIATE");
  const embeddings = standIn();
  const embedDocuments = vi.spyOn(embeddings, "embedDocuments");
  const loop = openLocal(database, { embeddings });
  expect(await loop.search("money back")).toMatchObject([{ fact: "Within 30 days." }]);
  holder.exec("ROLLBACK");
  holder.close();
  await loop.close();
  expect(await openLocal(database, { embeddings }).search("money back")).toHaveLength(1);
  expect(embedDocuments).toHaveBeenCalledOnce();
});

test("a model that tells queries from documents gets wordings and marks as queries", async () => {
  const { embed } = standIn();
  const queries: string[] = [];
  const embeddings = {
    embedQuery: async (text) => (queries.push(text) ? [...embed(text), 0.8, 0] : []),
    embedDocuments: async (texts) => texts.map((text) => [...embed(text), 0, 0.8]),
  };
  const { loop, facts, mark, ids } = await loopWith(MEMORIES, { embeddings });
  await loop.updateMemory(ids[0], { wordings: ["Put it back on my card"] });
  for (const n of range(12)) await mark(`Is the bar open on day ${n}?`);
  for (const n of range(12)) expect(await facts(`money back, try ${n}`)).toEqual(["Within 30 days."]);
  expect(await facts("Is the bar open on day 3, please?")).toEqual([]);
  expect(queries).toContain("Put it back on my card");
});

test("the parts of a long message cost a remote model one further request", async () => {
  const embeddings = standIn();
  const { facts } = await loopWith(MEMORIES, { embeddings });
  await facts("What is the way to get my money back?");
  const [single, batch] = [vi.spyOn(embeddings, "embedQuery"), vi.spyOn(embeddings, "embedDocuments")];
  const chatter = range(10).map((n) => `The parcel with the number ${n} was left by the gate.`);
  expect(await facts([...chatter, "Can I have my money back?"].join(" "))).toEqual(["Within 30 days."]);
  expect([single.mock.calls.length, batch.mock.calls.length]).toEqual([1, 1]);
});
