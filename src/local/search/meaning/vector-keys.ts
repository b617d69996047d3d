// Keys are stored, so a change to these texts makes every user pay for their vectors again.
import { shorten } from "../../../support/shorten.js";
import { digest } from "../../store/keys.js";
import type { Mark, StoredMemory } from "../../store/records.js";
import type { Tables } from "../../store/store.js";

export const MODEL_SETTING = "embedding_model";

/** Keeps a text under the 8,000 tokens that common models take, in any script. */
export const MAX_TEXT = 3_000;

/** The question with its fact, and then each wording. */
export function textsOfMemory({ follows = [], question, fact, wordings = [] }: StoredMemory): string[] {
  const asked = [...follows, question].join("\n");
  return [
    `${shorten(asked, MAX_TEXT / 2)}\n${shorten(fact, MAX_TEXT / 2)}`,
    ...wordings.map((wording) => shorten(wording, MAX_TEXT)),
  ];
}

export function textsOfMark({ text }: Mark): string[] {
  return [shorten(text, MAX_TEXT)];
}

export function vectorKey(modelId: string, text: string): string {
  return digest(modelId, text);
}

/** The keys of every stored vector that was made from these memories and marks. */
export async function vectorKeys(tables: Tables, memories: StoredMemory[], marks: Mark[]): Promise<string[]> {
  const model = await tables.setting(MODEL_SETTING);
  if (!model) return [];
  const { id } = JSON.parse(model) as { id: string };
  const texts = new Set([...memories.flatMap(textsOfMemory), ...marks.flatMap(textsOfMark)]);
  return [...texts].map((text) => vectorKey(id, text));
}
