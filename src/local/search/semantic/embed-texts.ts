import { shorten } from "../../../support/shorten.js";
import type { Embedder } from "../../options.js";
import { toUnitVector } from "./vectors.js";

/** Fits the smallest models in common use. */
const SHORT_TEXT = 400;

/** One text that the model refuses must not cost the others. It is tried shorter, and then left undefined. */
export async function embedTexts(
  embedder: Embedder,
  texts: string[],
): Promise<Array<Float32Array | undefined>> {
  try {
    const made = await embedder.embedDocuments(texts);
    return texts.map((_, index) => toUnitVector(made[index]));
  } catch (error) {
    const { status, status_code } = (error ?? {}) as Record<string, unknown>;
    if (![400, 413, 422].includes(Number(status ?? status_code))) throw error;
  }
  const [first = ""] = texts;
  if (texts.length === 1)
    return first.length > SHORT_TEXT ? embedTexts(embedder, [shorten(first, SHORT_TEXT)]) : [undefined];
  const half = texts.length >> 1;
  return [
    ...(await embedTexts(embedder, texts.slice(0, half))),
    ...(await embedTexts(embedder, texts.slice(half))),
  ];
}
