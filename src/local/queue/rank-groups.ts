import { byRank, DESPITE_MEMORY } from "../store/turn-columns.js";
import type { TurnRank } from "../store/turn-tables.js";
import { FULL } from "./likeness.js";
import type { QueueWindow } from "./window.js";

/** A turn that ranks higher leads unless another is this much nearer to the rest, on average. */
const CLEARLY_NEARER = 0.03;

/** Alike turns in the order of their rank, with the weight of them all. */
export interface RankedGroup extends TurnRank {
  turns: TurnRank[];
  /** One of them drew a complaint although a memory was in its prompt. */
  isDespiteMemory: boolean;
}

/** `ranks` are in order. A turn that is not in the window stands alone. */
export function rankGroups(ranks: TurnRank[], window: QueueWindow): RankedGroup[] {
  const groups = new Map<object, RankedGroup & { taughtAt: number }>();
  for (const rank of ranks) {
    const slots = window.groupOf(rank.id);
    const group = groups.get(slots ?? rank);
    if (!group) {
      const { id, strength, repeats, updated_at } = rank;
      const [isDespiteMemory, taughtAt] = [strength >= DESPITE_MEMORY, slots ? window.lastTaught(slots) : 0];
      groups.set(slots ?? rank, {
        id,
        strength,
        repeats,
        updated_at,
        turns: [rank],
        isDespiteMemory,
        taughtAt,
      });
      continue;
    }
    group.turns.push(rank);
    // What a correction left behind adds no weight, or its group would stay above subjects that have none yet.
    if (rank.updated_at < group.taughtAt) continue;
    group.strength += rank.strength;
    group.repeats += rank.repeats;
  }
  return [...groups.values()].sort(
    (first, second) =>
      Number(second.isDespiteMemory) - Number(first.isDespiteMemory) || byRank(first, second),
  );
}

/** A group's ids, led by the most typical of its weightiest turns, since the rest are ticked by their likeness to it. */
export function ledIds({ turns }: RankedGroup, { pending, table }: QueueWindow): string[] {
  const ids = turns.map(({ id }) => id);
  const slots = ids.flatMap((id) => pending.get(id)?.slot ?? []);
  const nearness = slots
    .filter(
      (_, place) =>
        turns[place]?.strength === turns[0]?.strength && turns[place]?.repeats === turns[0]?.repeats,
    )
    .map((slot) => table.row(slot))
    .map((row) => slots.reduce((sum, slot) => sum + (row[slot] as number), 0) / (FULL * slots.length));
  const lead = nearness.findIndex((value) => value >= Math.max(...nearness) - CLEARLY_NEARER);
  return lead > 0 ? [...ids.splice(lead, 1), ...ids] : ids;
}
