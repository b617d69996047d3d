import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Embeddings } from "@langchain/core/embeddings";
import { expect, test } from "vitest";
import { LocalEmbeddings } from "../../src/embeddings.js";
import { scratch } from "../support/helpers.js";
import { describeWithModel, modelFolder, realModel } from "../support/model.js";
import { ONNX, startUser } from "./hub.js";

const QUESTION = "How long do refunds take?";
/** How the question's vector begins in PyTorch, from the weights of sentence-transformers/all-MiniLM-L6-v2. */
const BY_MEAN = [-0.067, -0.002, 0.045, 0.017, 0.042, -0.056, 0, -0.032, 0.013, 0.02, 0.066, -0.039];
const BY_CLS = [-0.051, 0.019, 0.017, 0.044, -0.015, 0.032, 0.016, -0.037, 0.013, -0.018, 0.009, 0.002];

const cosine = (one, other) => one.reduce((sum, value, place) => sum + value * other[place], 0);
const gap = (vector, start) => Math.max(...start.map((value, place) => Math.abs(value - vector[place])));

function folderWith(files: Record<string, unknown>) {
  const folder = scratch();
  cpSync(modelFolder, folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content));
  }
  return folder;
}

/** In a process of its own, so that the model's memory is given back. */
async function embedWith(options, text = QUESTION) {
  const code = `const text = ${JSON.stringify(text)};
    console.log(JSON.stringify([await embeddings.embedQuery(text), ...(await embeddings.embedDocuments([text]))]));`;
  const { stdout, stderr } = await startUser({}, { options: JSON.stringify(options), code }).ended;
  if (!stdout) throw new Error(/^AgentLoopError: .*/m.exec(stderr)?.[0] ?? stderr);
  const [query, document] = JSON.parse(stdout);
  return { query, document };
}

describeWithModel("a vector", () => {
  test("is the original model's, at length 1", async () => {
    const vector = await realModel().embedQuery(QUESTION);
    expect([vector.length, cosine(vector, vector)]).toEqual([384, expect.closeTo(1, 5)]);
    expect(gap(vector, BY_MEAN)).toBeLessThan(0.02);
  });

  test("is nearer to a rewording than to another subject", async () => {
    const texts = [QUESTION, "When will my money be back?", "Is it raining?"];
    const [asked, reworded, other] = await realModel().embedDocuments(texts);
    expect(cosine(asked, reworded)).toBeGreaterThan(cosine(asked, other) + 0.3);
  });

  test("does not depend on its batch, or on what else is asked meanwhile", async () => {
    const model = realModel();
    const texts = [QUESTION, "", "A far longer text. ".repeat(20), "返金は？", "\ud83d\0"];
    const [batch, backwards, ...alone] = await Promise.all([
      model.embedDocuments(texts),
      model.embedDocuments([...texts].reverse()),
      ...texts.map((text) => model.embedQuery(text)),
    ]);
    expect([batch, backwards.reverse()]).toEqual([alone, alone]);
    expect(alone.map((vector) => cosine(vector, vector))).toEqual(texts.map(() => expect.closeTo(1, 5)));
  });

  test("of a text of megabytes is that of its first 256 tokens", async () => {
    const [huge, first, fewer] = await realModel().embedDocuments(
      [1_000_000, 254, 253].map((words) => "word ".repeat(words)),
    );
    expect(huge).toEqual(first);
    expect(huge).not.toEqual(fewer);
  });
});

describeWithModel("a model in a folder", () => {
  const SETTINGS = {
    "1_Pooling/config.json": { pooling_mode_cls_token: true, pooling_mode_mean_tokens: false },
    "config_sentence_transformers.json": { prompts: { query: "How long ", document: "Why " } },
    "sentence_bert_config.json": { max_seq_length: 9 },
  };

  test("is pooled, prefixed and cut as its own files say", async () => {
    const { query, document } = await embedWith(
      { model: folderWith(SETTINGS) },
      "do refunds take? And so on",
    );
    expect(gap(query, BY_CLS)).toBeLessThan(0.02);
    expect(document).not.toEqual(query);
  });

  test("is run as the options say, whatever its files do", async () => {
    const options = { pooling: "mean", queryPrefix: "query: ", documentPrefix: "passage: ", maxTokens: 99 };
    const { query, document } = await embedWith({ model: folderWith(SETTINGS), ...options });
    expect([query, document]).toEqual(
      await realModel().embedDocuments([`query: ${QUESTION}`, `passage: ${QUESTION}`]),
    );
  });

  test("may name its ONNX file", async () => {
    const model = folderWith({ [ONNX]: "Not a model." });
    cpSync(join(modelFolder, ONNX), join(model, "other.onnx"));
    expect(gap((await embedWith({ model, file: "other.onnx" })).query, BY_MEAN)).toBeLessThan(0.02);
  });

  test.for([
    [ONNX, /the model in .* cannot be run/],
    ["tokenizer.json", /tokenizer.json is not JSON/],
  ] as const)("with a damaged %s rejects, and says so", async ([file, message]) => {
    await expect(embedWith({ model: folderWith({ [file]: "{ damaged" }) })).rejects.toThrow(message);
  });

  test("without a tokenizer throws at construction", () => {
    const model = folderWith({});
    rmSync(join(model, "tokenizer.json"));
    expect(() => new LocalEmbeddings({ model })).toThrow("must be a folder with tokenizer.json");
  });
});

test("it is a LangChain Embeddings, and needs no model to embed nothing", async () => {
  const embeddings = new LocalEmbeddings({ model: "acme/none" });
  expect([embeddings instanceof Embeddings, await embeddings.embedDocuments([])]).toEqual([true, []]);
});

test.for([
  [{ model: "./nowhere" }, "neither a hub name (owner/name) nor a folder"],
  [{ model: "acme/../../up" }, "neither a hub name"],
  [{ model: "test" }, "must be a folder with"],
  [{ file: "../up.onnx" }, "`file` must be a path within the model"],
  [{ revision: ".." }, "`revision` must be"],
  [{ pooling: "max" }, '`pooling` must be "mean" or "cls"'],
  [{ maxTokens: 0 }, "`maxTokens` must be"],
  [{ cacheDir: "x" }, "unknown option `cacheDir`; the options are model,"],
] as any[])("%j throws at construction", ([options, message]) => {
  expect(() => new LocalEmbeddings(options)).toThrow(message);
});

test("what is not a text is refused", async () => {
  const embeddings: any = new LocalEmbeddings();
  await expect(embeddings.embedQuery(undefined)).rejects.toThrow("takes a string");
  for (const texts of ["one", ["one", null], Array(2)])
    await expect(embeddings.embedDocuments(texts)).rejects.toThrow("takes an array of strings");
});
