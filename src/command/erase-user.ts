import { parseArgs } from "node:util";
import { type Command, DATABASE, existing, withEngine } from "./command.js";

export const eraseUserCommand: Command = {
  usage: "  erase-user ID          Remove a user's turns, memories and words, for good. Shared facts stay.",
  read(args) {
    const { values, positionals } = parseArgs({
      args,
      options: { database: DATABASE },
      allowPositionals: true,
    });
    const [user] = positionals;
    if (!user?.trim() || positionals.length > 1) throw new Error("erase-user takes one user's id.");
    return () => eraseUser(values.database, user);
  },
};

async function eraseUser(database: string, user: string): Promise<void> {
  const { kept = [], ...erased } = await withEngine(existing(database), ({ review }) =>
    review.eraseUser(user),
  );
  if (Object.values(erased).every((count) => count === 0))
    console.log("Nothing is stored under this user's id.");
  else
    console.log(`Removed:
  turns: ${erased.turns}
  their part of merged turns: ${erased.merged_turns}
  memories: ${erased.memories}
  their words in shared memories: ${erased.shared_memories}
  wordings: ${erased.wordings}
  marks: ${erased.marks}
  entries of the history: ${erased.changes}`);
  if (erased.merged_turns + kept.length === 0) return;
  console.log("Kept:");
  if (erased.merged_turns > 0) console.log("  the questions of the merged turns: others asked the same");
  for (const { memory_id, field, reason } of kept)
    console.log(`  ${memory_id ? `the ${field} of ${memory_id}` : "a mark"}: ${reason}`);
}
