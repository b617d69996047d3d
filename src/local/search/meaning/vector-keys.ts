// Keys are stored, so a change to these texts makes every user pay for their vectors again.
import { shorten } from "../../../support/shorten.js";
import { digest } from "../../store/keys.js";
import type { Mark, StoredMemory } from "../../store/records.js";
import type { Tables } from "../../store/store.js";
import { withoutMentions } from "../words/messages.js";

export const MODEL_SETTING = "embedding_model";

/** Keeps a text under the 8,000 tokens that common models take, in any script. */
export const MAX_TEXT = 3_000;

/** A text to embed. Some models give a question another vector than a document with the same words. */
export interface Text {
  text: string;
  isQuestion: boolean;
}

/** Texts whose vectors are stored as one value, under the first. A stored value may lack all but the first. */
export type Bundle = [Text, ...Text[]];

type Tidy = (message: string) => string;

/** The question with its fact and without it, and then each wording. */
export function textsOfMemory(memory: StoredMemory, tidy: Tidy = withoutMentions): Bundle[] {
  const { follows = [], question, fact, wordings = [] } = memory;
  const asked = tidy([...follows, question].join("\n"));
  const text = `${shorten(asked, MAX_TEXT / 2)}\n${shorten(fact, MAX_TEXT / 2)}`;
  return [
    [{ text, isQuestion: false }, asQuestion(asked)],
    ...wordings.map((wording): Bundle => [asQuestion(tidy(wording))]),
  ];
}

export function textsOfMark({ text }: Mark, tidy: Tidy = withoutMentions): Bundle[] {
  return [[asQuestion(tidy(text))]];
}

export const asQuestion = (text: string): Text => ({ text: shorten(text, MAX_TEXT), isQuestion: true });

export function vectorKey(modelId: string, text: string): string {
  return digest(modelId, text);
}

/** The keys of every stored vector that was made from these memories and marks. */
export async function vectorKeys(tables: Tables, memories: StoredMemory[], marks: Mark[]): Promise<string[]> {
  const model = await tables.setting(MODEL_SETTING);
  if (!model) return [];
  const { id } = JSON.parse(model) as { id: string };
  // Format 2 embedded a text with its mentions.
  const texts = [withoutMentions, String].flatMap((tidy) => [
    ...memories.flatMap((memory) => textsOfMemory(memory, tidy)),
    ...marks.flatMap((mark) => textsOfMark(mark, tidy)),
  ]);
  return [...new Set(texts.map(([{ text }]) => text))].map((text) => vectorKey(id, text));
}
