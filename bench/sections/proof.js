// The promise, end to end: is a corrected mistake made again by a real model?
import { NEEDS_CHAT, openChat } from "../support/chat.js";
import { cachedModel } from "../support/models.js";
import { drawnBy, loopWith, PROMPTS, REPORTED, readQuestions, right, spoiled } from "../support/proof.js";

export default async function proof(flags) {
  if (!(flags.data && flags["chat-url"] && flags["chat-model"])) return console.log(NEEDS_CHAT);
  const ask = openChat(flags);
  const { memories, corrected, reworded, facts, near } = readQuestions(flags.data, 0, REPORTED);
  // No search may go by words because the model was still busy.
  const embeddings = cachedModel();
  await embeddings.embedDocuments([...memories.map(({ question }) => question), ...reworded, ...near]);
  const loops = {
    "no memories": await loopWith([]),
    "by words": await loopWith(memories),
    "by meaning": await loopWith(memories, { embeddings }),
  };
  // Every row is scored against the same facts, so the first shows how often an answer holds one by chance.
  const drawn = await drawnBy(near, Object.values(loops), memories);
  const table = {};
  for (const [name, loop] of Object.entries(loops))
    table[name] = {
      "corrected, right %": right(await ask(PROMPTS.README, loop, corrected), facts),
      "reworded, right %": right(await ask(PROMPTS.README, loop, reworded), facts),
      "near miss, spoiled %": spoiled(await ask(PROMPTS.README, loop, near), drawn),
    };
  console.log(`${flags["chat-model"]}, ${memories.length} memories, ${REPORTED} questions of each kind`);
  console.table(table);
}
