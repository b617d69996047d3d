// Average-linkage clustering: two groups join when each is the other's nearest, and they are alike enough.
import { eachInSlices } from "../../support/slices.js";
import { FULL, type LikenessTable } from "./likeness.js";

/** The mean likeness between two groups' turns at which they are taken for one subject. */
const MIN_LIKENESS = 0.575;
/** More than a reviewer would read before a verdict. */
export const MAX_GROUP = 50;

/** The slots of its turns. It is replaced, never changed. */
export type Group = readonly number[];

/**
 * Each slot's group, after the `moved` have left theirs and joined each other or the rest. `before` stays as it is,
 * for those who read it meanwhile. Only turns of one kind are grouped.
 */
export async function regroup(
  before: Group[],
  moved: number[],
  table: LikenessTable,
  kindOf: (slot: number) => unknown,
): Promise<Group[]> {
  const groups = [...before];
  const form = (group: Group): Group => {
    for (const slot of group) groups[slot] = group;
    return group;
  };
  const unsettled = moved.map((slot) => {
    form(groups[slot]?.filter((other) => other !== slot) ?? []);
    return form([slot]);
  });
  const sums = new Uint16Array(groups.length);

  function nearestTo(group: Group): Group | undefined {
    sums.fill(0);
    for (const slot of group) addTo(sums, table.row(slot));
    const kind = kindOf(group[0] as number);
    let nearest: Group | undefined;
    let best = MIN_LIKENESS * FULL * group.length;
    for (let slot = 0; slot < sums.length; slot++) {
      // A group's mean can beat the best only if one of its members does.
      if ((sums[slot] as number) <= best) continue;
      const other = groups[slot] as Group;
      if (other === group || group.length + other.length > MAX_GROUP || kindOf(slot) !== kind) continue;
      const mean = other.reduce((sum, member) => sum + (sums[member] as number), 0) / other.length;
      if (mean > best) [nearest, best] = [other, mean];
    }
    return nearest;
  }

  /** Follows each group to its nearest until the path turns back, which marks a pair to join. */
  function* join(): Generator<void> {
    const path: Group[] = [];
    for (let group = unsettled.pop(); group; group = path.pop() ?? unsettled.pop()) {
      const nearest = groups[group[0] as number] === group ? nearestTo(group) : undefined;
      if (nearest && path.includes(nearest)) unsettled.push(form([...group, ...nearest]));
      else if (nearest) path.push(group, nearest);
      yield;
    }
  }
  await eachInSlices(join(), () => {});
  return groups;
}

function addTo(sums: Uint16Array, row: Uint8ClampedArray): void {
  for (let slot = 0; slot < sums.length; slot++) (sums[slot] as number) += row[slot] as number;
}
