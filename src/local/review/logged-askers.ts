// A user's words can reach a memory without their turn: a reviewer saves them by hand, or a script annotates them.
import { questionKey, voteKey } from "../store/keys.js";
import type { Asking, MemoryRecord } from "../store/records.js";
import type { Tables } from "../store/store.js";
import { isAnswerOf } from "./merge.js";
import { askersOf, newTo, saidBy, textsOf, type Words, withAskers } from "./wordings.js";

const REACH = 20;

/** Notes the user behind each new text of `after` that was logged in a turn, so that erasing them finds it. */
export async function withLoggedAskers(
  tables: Tables,
  before: MemoryRecord | undefined,
  after: MemoryRecord,
): Promise<MemoryRecord> {
  async function askingsOf(text: string): Promise<Asking[]> {
    if (text === after.agent_response) {
      const filter = { question_key: questionKey(after.question), vote_key: voteKey(after) };
      return (await tables.askings(filter, REACH)).filter((asking) => isAnswerOf(asking, after));
    }
    const askings = await tables.askings({ question_key: questionKey(text) }, REACH);
    // A follow-up stands on the last line, after its earlier questions.
    return askings.length === 0 && text.includes("\n")
      ? askingsOf(text.split("\n").at(-1) as string)
      : askings;
  }

  const noted = new Set(askersOf(after).map(([text]) => text));
  const unnoted = [...new Set(textsOf(after))].filter((text) => !noted.has(text));
  const words: Words = [];
  for (const [text] of newTo(before, saidBy(undefined, unnoted)))
    words.push([text, (await askingsOf(text)).findLast(({ user_id }) => user_id)?.user_id]);
  return withAskers(after, words);
}
