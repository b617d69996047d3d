import { createRequire } from "node:module";
import { join } from "node:path";
import type * as Onnx from "onnxruntime-web";
import { messageOf } from "../../support/agent-loop-error.js";
import type { Setup, TextKind } from "./messages.js";
import { readSettings } from "./settings.js";

export type Embed = (kind: TextKind, text: string) => Promise<Float32Array>;

/** Loads the model and tries it once, so that one that cannot work fails here. */
export async function loadModel(setup: Setup, warn: (warning: string) => void): Promise<Embed> {
  const { Tensor, InferenceSession, env } = loadRuntime(setup.runtimes, warn);
  const { tokenize, pooling } = readSettings(setup);
  // One core: the others are the application's.
  env.wasm.numThreads = 1;
  const session = await InferenceSession.create(join(setup.folder, setup.file), {
    intraOpNumThreads: 1,
    // Failures come back as errors, and need not be printed as well.
    logSeverityLevel: 4,
  });
  const { inputNames, outputNames } = session;
  // A model that pools by itself may have further layers after that.
  const preferred = [
    ...(setup.pooling ? [] : ["sentence_embedding"]),
    "last_hidden_state",
    "token_embeddings",
  ];
  const output = preferred.find((name) => outputNames.includes(name)) ?? (outputNames[0] as string);

  const embed: Embed = async (kind, text) => {
    const ids = tokenize(kind, text);
    const inputs = inputNames.map((name) => [
      name,
      new Tensor("int64", valuesOf(name, ids), [1, ids.length]),
    ]);
    const { data, dims, type } = (await session.run(Object.fromEntries(inputs), [output]))[
      output
    ] as Onnx.Tensor;
    const width = dims.at(-1) as number;
    if (type !== "float32" || output === "logits") throw new Error("It is not a sentence model.");
    return unitSum(data as Float32Array, width, pooling === "cls" ? 1 : data.length / width);
  };
  await embed("query", "A test.");
  return embed;
}

function loadRuntime([path = "", ...others]: string[], warn: (warning: string) => void): typeof Onnx {
  try {
    return createRequire(path)(path);
  } catch (error) {
    const problem = `${path} failed to load: ${messageOf(error).split("\n")[0]}`;
    if (others.length === 0) throw new Error(problem);
    warn(`the slower onnxruntime-web is used, since ${problem}`);
    return loadRuntime(others, warn);
  }
}

function valuesOf(input: string, ids: number[]): BigInt64Array {
  if (input === "input_ids") return BigInt64Array.from(ids, BigInt);
  if (input === "attention_mask") return new BigInt64Array(ids.length).fill(1n);
  if (input === "token_type_ids") return new BigInt64Array(ids.length);
  throw new Error(`It is not a sentence model: it asks for ${input}.`);
}

/** The sum of the first rows, at length 1, which is also their mean at length 1. */
function unitSum(data: Float32Array, width: number, rows: number): Float32Array {
  const sum = data.slice(0, width);
  for (let row = 1; row < rows; row++)
    for (let place = 0; place < width; place++)
      sum[place] = (sum[place] as number) + (data[row * width + place] as number);
  const length = Math.sqrt(sum.reduce((total, value) => total + value * value, 0)) || 1;
  return sum.map((value) => value / length);
}
