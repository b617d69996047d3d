import { byRank, DESPITE_MEMORY } from "../store/turn-columns.js";
import type { TurnRank } from "../store/turn-tables.js";
import type { Entry } from "./window.js";

/** Alike turns, with the weight of them all. `id` is the one that ranks highest. */
export interface RankedGroup extends TurnRank {
  ids: string[];
  /** One of them drew a complaint although a memory was in its prompt. */
  isDespiteMemory: boolean;
}

/** `ranks` are in order. A turn that is not among the `entries` stands alone. */
export function rankGroups(ranks: TurnRank[], entries: ReadonlyMap<string, Entry>): RankedGroup[] {
  const groups = new Map<object, RankedGroup>();
  for (const rank of ranks) {
    const key = entries.get(rank.id)?.group ?? rank;
    const group = groups.get(key);
    if (!group) {
      groups.set(key, { ...rank, ids: [rank.id], isDespiteMemory: rank.strength >= DESPITE_MEMORY });
      continue;
    }
    group.ids.push(rank.id);
    group.strength += rank.strength;
    group.repeats += rank.repeats;
  }
  return [...groups.values()].sort(
    (first, second) =>
      Number(second.isDespiteMemory) - Number(first.isDespiteMemory) || byRank(first, second),
  );
}
