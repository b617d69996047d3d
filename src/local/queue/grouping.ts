// Average-linkage clustering: two groups join when each is the other's nearest, and they are alike enough.
import { eachInSlices } from "../../support/slices.js";
import { FULL, type LikenessTable } from "./likeness.js";

/** The mean likeness between two groups' turns at which they are taken for one subject. */
const MIN_LIKENESS = 0.575;
/** More than a reviewer would read before a verdict. */
export const MAX_GROUP = 50;

export interface Member {
  slot: number;
  /** Only turns of one kind are grouped. */
  kind: string;
  /** The same list for all of its members. */
  group: Member[];
}

/** Takes each of `moved` out of its group, and joins them with each other and the rest. `all` is by slot. */
export function regroup(moved: Member[], all: Member[], table: LikenessTable): Promise<void> {
  for (const member of moved) {
    member.group.splice(member.group.indexOf(member), 1);
    member.group = [member];
  }
  const sums = new Uint16Array(table.size);
  const steps = joinInSteps(
    moved.map(({ group }) => group),
    (group) => nearestTo(group, all, sumRows(group, table, sums)),
  );
  return eachInSlices(steps, () => {});
}

/** Follows each group to its nearest until the path turns back, which marks a pair to join. */
function* joinInSteps(
  unsettled: Member[][],
  findNearest: (group: Member[]) => Member[] | undefined,
): Generator<void> {
  let path: Member[][] = [];
  for (let group = unsettled.pop(); group; group = path.pop() ?? unsettled.pop()) {
    const nearest = group.length > 0 ? findNearest(group) : undefined;
    if (nearest && path.includes(nearest)) {
      for (const member of nearest.splice(0)) group.push(Object.assign(member, { group }));
      path = path.filter((earlier) => earlier !== nearest);
      unsettled.push(group);
    } else if (nearest) {
      path.push(group, nearest);
    }
    yield;
  }
}

function sumRows(group: Member[], table: LikenessTable, sums: Uint16Array): Uint16Array {
  sums.fill(0);
  for (const member of group) {
    const row = table.row(member.slot);
    for (let slot = 0; slot < row.length; slot++) (sums[slot] as number) += row[slot] as number;
  }
  return sums;
}

function nearestTo(group: Member[], all: Member[], sums: Uint16Array): Member[] | undefined {
  let nearest: Member[] | undefined;
  let best = MIN_LIKENESS * FULL * group.length;
  for (let slot = 0; slot < sums.length; slot++) {
    // A group's mean can beat the best only if one of its members does.
    if ((sums[slot] as number) <= best) continue;
    const { group: other, kind } = all[slot] as Member;
    if (other === group || kind !== group[0]?.kind || group.length + other.length > MAX_GROUP) continue;
    const mean = other.reduce((sum, member) => sum + (sums[member.slot] as number), 0) / other.length;
    if (mean > best) [nearest, best] = [other, mean];
  }
  return nearest;
}
