// Average-linkage clustering: two groups join when each is the other's nearest, and they are alike enough.

import { eachInSlices } from "../../support/slices.js";
import type { Terms } from "../search/words/terms.js";
import { type Likeness, sumOf } from "./likeness.js";

/** The mean cosine between two groups' turns at which they are taken for one subject. */
const MIN_LIKENESS = 0.525;
/** More than a reviewer would read before a verdict. */
export const MAX_GROUP = 50;

export interface Member {
  vector: Terms;
  slot: number;
  group: Group;
}

export interface Group {
  /** Only groups of the same kind can join. */
  kind: string;
  members: Set<Member>;
}

/** Joins the `added` groups with each other and with the rest of `all`. A group that was taken in is left empty. */
export function joinAlike(added: Group[], all: Iterable<Member>, likeness: Likeness): Promise<void> {
  const bySlot = new Map([...all].map((member) => [member.slot, member]));
  return eachInSlices(
    joinInSteps([...added], (group) => nearestTo(group, bySlot, likeness)),
    () => {},
  );
}

/** Follows each group to its nearest until the path turns back, which marks a pair to join. */
function* joinInSteps(unsettled: Group[], findNearest: (group: Group) => Group | undefined): Generator<void> {
  let path: Group[] = [];
  for (let group = unsettled.pop(); group; group = path.pop() ?? unsettled.pop()) {
    const nearest = group.members.size > 0 ? findNearest(group) : undefined;
    if (nearest && path.includes(nearest)) {
      for (const member of nearest.members) group.members.add(Object.assign(member, { group }));
      nearest.members.clear();
      path = path.filter((earlier) => earlier !== nearest);
      unsettled.push(group);
    } else if (nearest) {
      path.push(group, nearest);
    }
    yield;
  }
}

function nearestTo(group: Group, bySlot: Map<number, Member>, likeness: Likeness): Group | undefined {
  const { size } = group.members;
  const products = likeness.compare(sumOf([...group.members].map(({ vector }) => vector)));
  let nearest: Group | undefined;
  let best = MIN_LIKENESS * size;
  for (let slot = 0; slot < products.length; slot++) {
    // A group's mean can beat the best only if one of its members does.
    if ((products[slot] as number) <= best) continue;
    const other = bySlot.get(slot)?.group;
    if (!other || other === group || other.kind !== group.kind || size + other.members.size > MAX_GROUP)
      continue;
    let sum = 0;
    for (const member of other.members) sum += products[member.slot] as number;
    if (sum / other.members.size > best) [nearest, best] = [other, sum / other.members.size];
  }
  return nearest;
}
