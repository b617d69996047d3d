// Which wording of the prompt makes a real model use the right fact and leave a near miss alone.
import { NEEDS_CHAT, openChat } from "../support/chat.js";
import {
  drawnBy,
  loopWith,
  PROMPTS,
  percent,
  REPORTED,
  readQuestions,
  right,
  spoiled,
} from "../support/proof.js";

const ASKED = 40;

export default async function prompts(flags) {
  if (!(flags.data && flags["chat-url"] && flags["chat-model"])) return console.log(NEEDS_CHAT);
  const ask = openChat(flags);
  const { memories, reworded, facts, near } = readQuestions(flags.data, REPORTED, REPORTED + ASKED);
  const loop = await loopWith(memories);
  const drawn = await drawnBy(near, [loop], memories);
  const table = {};
  for (const [name, messages] of Object.entries(PROMPTS)) {
    const answers = await ask(messages, loop, reworded);
    table[name] = {
      "reworded, right %": right(answers, facts),
      'copies "Answer:" %': percent(answers.map((answer) => /\b(Question|Answer):/.test(answer))),
      "near miss, spoiled %": spoiled(await ask(messages, loop, near), drawn),
    };
  }
  console.table(table);
}
