import { openLocal } from "./databases.js";
import { annotation } from "./helpers.js";

/** A loop with these `[question, fact, rest]`, and short ways to ask it and to review. */
export async function loopWith(memories: any[], options = {}, database?) {
  const loop = openLocal(database, options);
  const ids: string[] = [];
  for (const [question, fact, rest] of memories)
    ids.push((await loop.annotate(annotation(question, fact, rest))).memory_id as string);

  const facts = async (query, scope?) => (await loop.search(query, scope)).map(({ fact }) => fact);
  async function log(question, { follows, ...scope }: any = {}) {
    const drawn = await loop.search([...(follows ?? []), question].join("\n"), scope);
    const metadata = { memory_ids: drawn.map(({ id }) => id), ...(follows && { follows }) };
    return (await loop.logTurn(question, "A wrong answer.", { ...scope, metadata })).turn_id as string;
  }
  return {
    loop,
    ids,
    facts,
    attach: async (question, id, turn?) => loop.attach(await log(question, turn), id),
    mark: async (question, turn?) => loop.markUnrelated(await log(question, turn)),
    correct: async (question, correction, turn?, rest?) =>
      loop.correct(await log(question, turn), { correction, ...rest }),
  };
}

export const SHOP = [
  ["How do I reset my password?", "Use the link on the sign-in page."],
  ["What are your opening hours?", "Nine to five."],
  ["Can I get a refund?", "Within 30 days."],
  ["Do you ship to Norway?", "Yes, by sea."],
  ["What is the fee?", "Two euros."],
  ["Is it ok to pay late?", "Up to a week."],
  ["My parcel arrived damaged.", "Send us a photo."],
  ["I moved last month. How do I change my address?", "Under Profile."],
];
