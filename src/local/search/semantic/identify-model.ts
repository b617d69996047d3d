import { randomUUID } from "node:crypto";
import type { Embedder } from "../../options.js";
import type { Store } from "../../store/store.js";
import { decodeVector, dot, encodeVector, toUnitVector } from "./vectors.js";

const PROBE = "Which model turns this sentence into numbers?";

/** Providers answer the same text with slightly different numbers. */
const SAME_MODEL = 0.99;

/**
 * An id that stays the same for as long as the model does. A name is not proof, since a gateway
 * can swap the model behind it, so one fixed sentence is embedded and compared too.
 */
export async function identifyModel(store: Store, embedder: Embedder): Promise<string> {
  const { model, modelName } = embedder as { model?: unknown; modelName?: unknown };
  const name = [model, modelName].find((value) => typeof value === "string") ?? "";
  const vector = toUnitVector(await embedder.embedQuery(PROBE));
  const probe = encodeVector(vector);
  const isLike = (other: Float32Array): boolean =>
    other.length === vector.length && dot(other, vector) > SAME_MODEL;

  return store.write(async (tables) => {
    const known = JSON.parse((await tables.setting("embedding_model")) ?? "{}");
    if (known.name === name && (known.probe === probe || isLike(decodeVector(known.probe)))) return known.id;
    const id = randomUUID();
    await tables.deleteVectors();
    await tables.putSetting("embedding_model", JSON.stringify({ id, name, probe }));
    return id;
  });
}
